"""The commented sheet that `soilrig new triaxial` writes."""

_HEAD = """\
# Triaxial compression, GOST 26518-85. Quantities are text with a unit.
# A line that starts with # is optional. A setting that departs from the standard is printed as a deviation.
method = "triaxial"
scheme = "{scheme}"  # UU, CU or CD

[sample]
id = "S-1"
{soil}
# site = ""
# borehole = "BH1"
# depth = "4.5 m"
# structure = "undisturbed"
# water_content = "22 %"
# density = "1.95 g/cm3"
# particle_density = "2.70 g/cm3"
# largest_grain = "2 mm"

[protocol]
# number = "1"
# customer = ""
# operator = ""
# approver = ""

[apparatus]
# A log brings its rig's own calibration. These override it, and correct other rigs' files.
# name = "Cell 1"
# rod_diameter = "12 mm"  # only if the load cell is outside the cell
# rod_friction = "1.5 N"
# compliance = "0.05 mm/kN"
# cell_expansion = "0.9 cm3/MPa"  # only if volume is measured on the cell's fluid

[procedure]
{procedure}
# resume_after_power_cut = false

[processing]
# strain_limit = "15 %"
# failure = "deviator"  # or "stress-ratio"
# envelope = "sigma1-sigma3"  # or "s-t"
"""

_SAND = """\
soil = "sand"  # sand, sandy-loam, loam, clay or organic; it picks the standard's tables
sand_size = "fine"  # gravelly, coarse, medium, fine or silty
sand_density = "medium"  # dense, medium or loose
# plasticity_index = 0.10  # these two for any soil but sand
# liquidity_index = 0.40"""

_LOAM = """\
soil = "loam"  # sand, sandy-loam, loam, clay or organic; it picks the standard's tables
plasticity_index = 0.10  # or give liquid_limit, plastic_limit and water_content
liquidity_index = 0.40"""

_CONSOLIDATION = """
# consolidation_step = "50 kPa"
# stabilisation_time = "{}"
# back_pressure = "0 kPa\""""

_UNDRAINED = """\
# loading = "rate"  # or "steps"
# strain_rate = "2 %/min\""""

_DRAINED = """\
# purpose = "strength"  # or "stiffness"
# loading = "rate"  # or "steps"
# path = "constant-cell-pressure"  # or "constant-mean-stress"
# strain_rate = "0.3 %/min\""""

_SCHEMES = {
    "UU": (_LOAM, _UNDRAINED),
    "CU": (_LOAM, _UNDRAINED + _CONSOLIDATION.format("6 h")),
    "CD": (_SAND, _DRAINED + _CONSOLIDATION.format("30 min")),
}

_SPECIMEN = """
[[specimen]]
id = "{0}"
diameter = "38 mm"
height = "76 mm"
cell_pressure = "{0}00 kPa"
"""

_FIRST_SPECIMEN_NOTES = """\
# Sizes are means of three measurements. Without cell_pressure, the table for the soil gives it.
# mass = "168 g"
# final_water_content = "21 %"
# modulus_range = ["110 kPa", "160 kPa"]  # of σ1; without it, the curve's straight part
# readings = "1.csv"  # another rig's file, in place of a log
# deviator_stress = "247 kPa"  # a typed failure point, in place of readings
"""


def template(scheme: str | None) -> str:
    scheme = scheme or "CD"
    soil, procedure = _SCHEMES[scheme]
    first, *others = (_SPECIMEN.format(number) for number in (1, 2, 3))
    return _HEAD.format(scheme=scheme, soil=soil, procedure=procedure) + first + _FIRST_SPECIMEN_NOTES + "".join(others)
