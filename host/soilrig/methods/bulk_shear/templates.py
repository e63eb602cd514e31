"""The sheets that `soilrig new bulk-shear` writes."""

_HEAD = """\
# A bulk solid in a Jenike shear cell (TsNIIpromzdaniy guide, 1978). Numbers in brackets are its clauses.
method = "bulk-shear"

[sample]
id = "ore fines"
water_content = "4.2 %"      # a hopper sheet takes the moisture from here
largest_grain = "3 mm"       # sieve off anything coarser (1.6)

[apparatus]
cell_diameter = "100 mm"     # or cell_area = "78.5 cm2"
"""

_AXIS = """\
loading = "axis"
# What bears on the shear plane besides the axis (1.10). Weigh your own.
lid = "120 g"
ring = "90 g"                # the upper ring
material = "220 g"           # in the upper ring
"""

_WEIGHTS = """\
loading = "weights"
# What bears on the shear plane besides the weights (1.10). Weigh your own.
lid = "120 g"
hanger = "310 g"
ring = "90 g"                # the upper ring
material = "220 g"           # in the upper ring
smallest_weight = "10 g"     # you are asked for multiples of it
"""

_SERIES = """\
# travel = "8 mm"            # how far the ring may move
# carriage_friction = "0 N"  # if not the calibrated one

[procedure]
rate = "1.5 mm/min"          # 1 to 2 (1.4)
repeats = 3                  # specimens for each of points B and C: 2 or 3 (1.16)
# rests = ["24 h"]           # time consolidation: each locus again, after each rest (1.24)
# rest_place = "off-rig"     # rest in spare cells, and leave the rig free

# Three to five loci, from 1-3 kgf up to 20-30 kgf (1.17). Each is sheared under 2/3 and 1/3 of its load,
# unless it has, say, shear_loads = ["2 kgf", "1.3 kgf"].
[[locus]]
load = "3 kgf"

[[locus]]
load = "6 kgf"

[[locus]]
load = "12 kgf"

[[locus]]
load = "24 kgf"

[wall]                       # wall friction under three or more loads (1.21)
material = "steel St3"
loads = ["12 kgf", "6 kgf", "3 kgf", "1 kgf"]
"""

_TYPED = """
# Each pair is the normal load, with lid, hanger, ring and material, and the shear force. Type your own.
# Points at the same load are averaged (1.16).
[[locus]]
preshear = ["3 kgf", "3.25 kgf"]                            # point A
shear = [["2 kgf", "2.53 kgf"], ["1 kgf", "1.69 kgf"]]      # points B and C
# time = [{ rest = "24 h", shear = [["2 kgf", "2.8 kgf"], ["1 kgf", "1.96 kgf"]] }]

[[locus]]
preshear = ["9 kgf", "8.66 kgf"]
shear = [["6 kgf", "6.42 kgf"], ["3 kgf", "3.9 kgf"]]

[[locus]]
preshear = ["24 kgf", "21.7 kgf"]
shear = [["16 kgf", "15.61 kgf"], ["8 kgf", "8.9 kgf"]]

[wall]                       # 1.21
material = "steel St3"
points = [["1 kgf", "0.45 kgf"], ["3 kgf", "1.26 kgf"], ["9 kgf", "3.68 kgf"]]
"""

_DENSITY = """
# Bulk density under several pressures (1.22): density, or mass and volume. Type your own.
[[density]]
pressure = "1 kPa"
density = "1.7 t/m3"

[[density]]
pressure = "40 kPa"
density = "1.9 t/m3"
"""

_SIM = """
# The powder of `soilrig run --rig sim`; a real rig ignores it.
[sim]
flow_function = { a = 1.2, b = 2, unit = "kgf", cell_area = "78.54 cm2" }
phi = "40 deg"
wall_friction = "22 deg"
"""

TEMPLATES = {
    "axis": _HEAD + _AXIS + _SERIES + _DENSITY + _SIM,
    "weights": _HEAD + _WEIGHTS + _SERIES + _DENSITY + _SIM,
    "typed": _HEAD + _TYPED + _DENSITY,
}


def template(scheme: str | None) -> str:
    return TEMPLATES[scheme or "axis"]
