"""The sheets that `soilrig new hopper` writes."""

_HEAD = """\
# A hopper that does not block (TsNIIpromzdaniy guide, 1978). Numbers in brackets are its clauses.
method = "hopper"

[sample]
id = "bauxite"

[material]
"""

_FIGURES = """\
# The guide's bauxite at 4.2 % moisture. Type your own, or see `soilrig new hopper --scheme sheets`.
flow_function = { a = 1.7, b = 2, unit = "kgf", cell_area = "65.6 cm2" }   # Vc = a*V1^(1/b)
effective_friction = "60 deg"
internal_friction = "45 deg"    # for funnel flow
wall_friction = "31 deg"        # for mass flow
bulk_density = "1.92 t/m3"
# time_flow_functions = [{ rest = "24 h", a = 2.1, b = 2, unit = "kgf", cell_area = "65.6 cm2" }]
"""

_SHEETS = """\
# Bulk-shear sheets beside this one, each at its own water_content.
sheets = ["dry.toml", "damp.toml", "wet.toml"]
# wall_friction = "25 deg"      # a figure here stands in for what they measured

[moisture]                      # with none of these, the largest outlet governs (2.22)
# histogram = "moisture.csv"    # columns: from [%], to [%], count
# readings = "shifts.csv"       # or one column: moisture [%]
# design = "8 %"                # or a limit that drying will keep
reliability = "95 %"
"""

_REST = """
[bunker]
width = "4 m"                   # for the drawing and the hopper's height
# storage_time = "24 h"         # the longest that the material stands still (2.8)

# [lumps]                       # if it has more than the fines that were tested (2.10)
# largest = "30 mm"
# fines = "40 %"

# With no design named, all six are compared.
# [[design]]
# flow = "mass"                 # or "funnel"
# outlet = "round"              # or "square", "slot"
# wall_angle = "12 deg"         # from the vertical; leave it out to have it chosen
"""

TEMPLATES = {"figures": _HEAD + _FIGURES + _REST, "sheets": _HEAD + _SHEETS + _REST}


def template(scheme: str | None) -> str:
    return TEMPLATES[scheme or "figures"]
