"""The set-up commands against a rig's own drivers."""

import pytest

from hil_tests.commands import soilrig
from hil_tests.test_faults import MOVE
from soilcore import programme


def test_the_sensors_pass_their_check(rig):
    assert "Failed: 0." in soilrig("check", "sensors", "--rig", rig.target)


@pytest.mark.modelled
def test_jog_makes_the_steps_that_it_reports(rig):
    said = soilrig("jog", "axial", "--by", "-0.1 mm", "--rig", rig.target)
    reported_mm = float(said.split("axial drive: ")[1].split()[0])
    assert reported_mm == pytest.approx(-0.1, abs=0.005)
    assert rig.steps("axial") * 78.125e-6 == pytest.approx(reported_mm, abs=0.001)


@pytest.mark.emulator
def test_flash_keeps_a_zero_and_is_refused_during_a_test(rig):
    soilrig("tare", "--rig", rig.target)
    with rig.connect() as client:
        calibration = client.document("calibration")
    assert "Files copied: 1," in soilrig("flash", "--board", "pico-triaxial", "--name", "north", "--rig", rig.target)
    with rig.connect() as client:
        assert (client.name, client.document("calibration")) == ("north", calibration)
        head = {"version": 1, "id": "B7", "specimen": {"height": 76_000_000, "diameter": 38_000_000}}
        client.upload(programme.pack(head | {"stages": [MOVE]}), "start", test="t1")
    assert "is testing specimen B7" in soilrig("flash", "--board", "pico-shear", "--rig", rig.target, status=2)
    with rig.connect() as client:
        assert client.status()["state"] == "running"
