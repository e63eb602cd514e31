"""From a flashed board to a checked and calibrated rig (docs/setup.md).

The command line and the console both call these, each with an `Operator` of its own. A `rig` is what `link.connect`
takes. Quantities are in host units: N, mm, kPa, cm3, degC.
"""

from soilrig.commissioning.apparatus import calibrate_apparatus
from soilrig.commissioning.checks import Checked, check
from soilrig.commissioning.motion import jog, nudge, set_valve
from soilrig.commissioning.operator import Operator, Request
from soilrig.commissioning.records import Calibrated, calibrations, restore
from soilrig.commissioning.runs import RUNS
from soilrig.commissioning.sensors import calibrate_sensor, tare

__all__ = [
    "RUNS",
    "Calibrated",
    "Checked",
    "Operator",
    "Request",
    "calibrate_apparatus",
    "calibrate_sensor",
    "calibrations",
    "check",
    "jog",
    "nudge",
    "restore",
    "set_valve",
    "tare",
]
