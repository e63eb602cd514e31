"""The commented sheet that `soilrig new frozen-uniaxial` writes."""

_SHEET = """\
# Frozen soil in uniaxial compression, GOST 12248.9-2020. Write each quantity in quotes, with its unit.
# Lines that begin with # are optional; docs/frozen-soil.md explains them all.
method = "frozen-uniaxial"
scheme = "{scheme}"  # fast for Roc; creep for Rc, E, A and ν; viscosity for η

[sample]
id = "S-1"
soil = "loam"  # sand (with sand_size), sandy-loam, loam or clay
temperature = "-3 degC"  # of the test
{ice}
# borehole = "BH1"
# depth = "4.5 m"
# preparation = "undisturbed"
# water_content = "28 %"

[apparatus]
# name = "Press 1"
# compliance = "0.004 mm/kN"  # overrides the rig's calibration, and corrects other rigs' files

[procedure]
# temperature_band = "0.5 degC"  # either side; time outside it is a deviation
{procedure}
[[specimen]]
id = "1"
diameter = "71.4 mm"  # each the mean of four measurements
height = "150 mm"
# ring_mass = "410 g"
# ring_and_soil_mass = "1520 g"
# readings = "1.csv"  # another rig's file, in place of a log
{specimen}"""

_STEPS = """\
# A step is Roc/10 or R/5. With none of these three keys, R comes from the standard's table.
# Roc = "3 MPa"
# Roc_from = "../fast/sheet.toml"
# R = "1 MPa"
# step_duration = "48 h"
# area_update = "3 %"  # add load at each 3 % of widening, not continuously
# resume_after_power_cut = true
"""
_PARTS = {
    "fast": ('# rate = "1.1 mm/s"\n', '# final_diameter = "80 mm"  # after a plastic failure\n'),
    "creep": (
        _STEPS + '\n[processing]\n# service_life = "50 yr"\n',
        "# undamped_step = 5  # in place of the automatic judgement\n",
    ),
    "viscosity": (
        _STEPS,
        '# steady_range.3 = ["8 h", "24 h"]  # the straight part of step 3\n'
        '# straight_range = ["0.2 MPa", "0.6 MPa"]  # of the rheological curve\n',
    ),
}


def template(scheme: str | None) -> str:
    scheme = scheme or "creep"
    procedure, specimen = _PARTS[scheme]
    ice = "ice_content = 0.45" if scheme == "viscosity" else "# ice_content = 0.1"
    return _SHEET.format(scheme=scheme, ice=ice, procedure=procedure, specimen=specimen)
