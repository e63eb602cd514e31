"""The commented sheet that `soilrig new simple-shear` writes."""

_HEAD = """\
# Simple shear, GOST R 71042-2023. Write each quantity in quotes, with its unit.
# Lines that begin with # are optional; docs/simple-shear.md explains them all.
method = "simple-shear"
scheme = "{scheme}"  # CD, CU, UU, or CV for constant volume

[sample]
id = "S-1"
soil = "loam"  # sand, sandy-loam, loam, clay or organic: it picks the rows of the tables
plasticity_index = 0.10
liquidity_index = 0.60
# sand_size = "fine"  # for a sand, in place of the two indices
# sand_density = "medium"
# site = ""
# structure = ""
# borehole = "BH1"
# depth = "4.5 m"
# preparation = "undisturbed"
# water_content = "24 %"
# particle_density = "2.71 g/cm3"
# largest_grain = "2 mm"

[apparatus]
box_type = "II"  # linked rings, which also give G and ψ; else "I"
# name = "Shear rig 1"
# carriage_friction = "4 N"  # these two override the rig's calibration, and correct other rigs' files
# compliance = "0.05 mm/kN"

[procedure]
# soak = true
{procedure}# shear_to_limit = true  # go on to 0.2 D, past a peak or a plateau
# resume_after_power_cut = true
"""

_CONSOLIDATION = """\
# design_stress = "400 kPa"  # specimens without normal_stress take a quarter, a half and all of it
# steps = "doubling"  # in place of the table's steps
# step_hold = "30 min"
# stabilisation_time = "6 h"
# consolidated_elsewhere = true  # only reload it
"""
_DRAINED = """\
# saturated = false  # an unsaturated soil takes the table's rate
# rate_from = "table"  # in place of the rate that the rig works out from t100
# failure_displacement = "2 mm"  # where earlier tests have shown it
"""
_RATE = '# shear_rate = "0.05 mm/min"\n'

_SPECIMEN = '\n[[specimen]]\nid = "{}"\ndiameter = "71.4 mm"\nheight = "22 mm"\nnormal_stress = "{} kPa"\n'
_NOTES = """\
# Without normal_stress, the table for the soil gives it.
# mass = "172 g"
# final_water_content = "22 %"
# readings = "1.csv"  # another rig's file, in place of a log
# consolidation = "1-settlement.csv"  # its last consolidation step, for t100
# shear_stress = "61 kPa"  # a typed failure point, in place of readings
# modulus_range = ["0.1 mm", "0.3 mm"]  # in place of the automatic tangent
"""


def template(scheme: str | None) -> str:
    scheme = scheme or "CD"
    procedure = ("" if scheme == "UU" else _CONSOLIDATION) + (_DRAINED if scheme == "CD" else "") + _RATE
    stresses = (200,) if scheme == "UU" else (100, 150, 200)
    first, *others = (_SPECIMEN.format(number, stress) for number, stress in enumerate(stresses, 1))
    return _HEAD.format(scheme=scheme, procedure=procedure) + first + _NOTES + "".join(others)
