"""`soilrig calibrate` on the simulated rig, with the standards' steps and times, against the dummy's true values."""

import os
import tempfile
from typing import Any
from unittest.mock import patch

from benchmarks.figure import Figure
from soilrig.commissioning import Operator, calibrate_apparatus, calibrate_sensor
from soilrig.commissioning.dummy import Metal, Understudy, dummy_rig

GAIN_ERROR = 1.03  # of the load cell, before it is calibrated


def _run(name: str) -> dict[str, Any]:
    rig = dummy_rig()
    done = calibrate_apparatus(rig, name, Understudy(rig, Operator()))
    assert done is not None
    return done.entry


def _gain_error() -> float:
    rig = dummy_rig(metal=Metal(misreads={"axial_force": (GAIN_ERROR, 25_000)}))
    found = calibrate_sensor(rig, "axial_force", Understudy(rig, Operator())).entry["gain"]
    nominal = rig.config["sensors"]["axial_force"]["gain"]
    return float(abs(found[0] / found[1] * GAIN_ERROR / (nominal[0] / nominal[1]) - 1))


def measure() -> list[Figure]:
    true = Metal()
    with tempfile.TemporaryDirectory() as home, patch.dict(os.environ, SOILRIG_HOME=home):
        gain = 100 * _gain_error()
        frame_um = max(abs(nm - true.frame_nm(mn)) for mn, nm in _run("compliance")["table"]) / 1e3
        cell_cm3 = max(abs(size - true.cell_volume(pa)) for pa, size in _run("cell_expansion")["table"]) / 1e6
        rod_n = abs(_run("rod_friction")["value"] - true.rod_friction_mn) / 1e3
        carriage_n = abs(_run("carriage_friction")["value"] - true.carriage_friction_mn) / 1e3
    # The targets are what the standards allow the measurement that each one corrects.
    errors = (
        ("error of a load cell's gain, from six points", gain, 1, "%"),
        ("worst error of the frame's compliance table", frame_um, 10, "µm"),
        ("worst error of the cell's expansion table", cell_cm3, 0.026, "cm³"),
        ("error of the rod's friction", rod_n, 0.5, "N"),
        ("error of the carriage's friction", carriage_n, 0.8, "N"),
    )
    return [
        Figure(what, f"{error:.4f} {unit}", f"≤ {most} {unit}", error <= most, "simulator")
        for what, error, most, unit in errors
    ]
