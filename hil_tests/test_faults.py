"""The faults of docs/safety.md in which timing or flash matters, each during a test that is being logged."""

import json
import shutil
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

from hil_tests.cable import SLICE_S
from hil_tests.conftest import USUAL_SHEET
from soilrig.auditing import verify
from soilrig.errors import SoilrigError
from soilrig.running import Run
from soilrig.store import Log, read_log

pytestmark = pytest.mark.modelled

# About 200 steps/s away from the specimen, so that no load builds up however long a test takes.
MOVE = {
    "name": "move",
    "axes": {"axial": {"mode": "move", "rate": -1_000_000}},
    "valves": {"drain": True},
    "read": {"every": 200},
    "end": [{"kind": "time", "after": 600_000}],
}


class Logged:
    """A motor that runs, and a host that logs it."""

    def __init__(self, rig, folder):
        self.rig, self.sheet = rig, shutil.copy(USUAL_SHEET, folder)
        programme = folder / "move.json"
        programme.write_text(json.dumps({"stages": [MOVE]}), "utf-8")
        self.run = Run(self.sheet, rig.target, yes=True, programme=programme).start()
        self.moving()

    def state(self, state, timeout_s=20):
        def reached():
            assert self.run.error is None
            return self.run.live.state == state and not self.run.live.link_fault and self.run.live.status["t"]

        self.rig.until(reached, timeout_s)

    def moving(self):
        self.state("running")
        before = self.rig.steps("axial")
        self.rig.until(lambda: self.rig.steps("axial") < before - 100)

    def resume(self):
        self.run.order("resume")
        self.moving()

    def stops_within(self, seconds, fault, *arguments):
        """From the fault to the last pulse, on the rig's own clock: at the pin, if the rig has pins."""
        rig = self.rig
        fault(*arguments)
        began_s = rig.now_s()
        rig.wait(seconds)
        steps = rig.steps("axial")
        rig.wait(0.5)
        assert rig.steps("axial") == steps
        if rig.kind == "emulator":
            # The board may have run one more slice before its clock was read.
            assert rig.wiring.motors["axial"].times_s[-1] - began_s <= seconds - SLICE_S

    def finish(self):
        """The log's events, once it is known to be whole."""
        self.run.order("stop", now=True)
        self.rig.until(lambda: self.run.wait(0), 20)
        assert self.run.error is None
        (audit,) = verify(self.sheet).logs
        assert [finding.passed for finding in audit.findings[:2]] == [True, True]
        self.readings = read_log(audit.path)
        with Log(audit.path) as log:
            return log.events()


@pytest.fixture
def logged(rig, tmp_path):
    test = Logged(rig, tmp_path)
    yield test
    test.run.leave()
    test.run.wait(30)


def named(events, kind, key):
    return [event[key] for event in events if event["event"] == kind]


def test_a_switch_stops_the_pulses_within_50_ms_and_latches_and_a_dead_load_cell_stops_them(rig, logged):
    for switch in ("stop", "axial_min"):
        logged.stops_within(0.05, rig.trip, switch)
        rig.trip(switch, False)
        steps = rig.steps("axial")
        logged.state("alarm")
        rig.wait(0.5)
        assert rig.steps("axial") == steps
        logged.resume()
    logged.stops_within(1.5, rig.break_sensor, "axial_force")
    assert named(logged.finish(), "alarm", "code") == ["stop-button", "limit-switch", "sensor-dead"]


def test_a_hang_stops_the_pulses_within_half_a_second_and_the_watchdog_restarts_the_board(rig, logged):
    logged.stops_within(0.5, rig.hang)
    logged.state("waiting")
    assert named(logged.finish(), "reset", "cause") == ["watchdog"]


def test_after_a_power_cut_outputs_are_safe_and_the_test_is_where_it_was(rig, logged):
    rig.power_cut()
    steps = rig.steps("axial")
    logged.state("waiting")
    assert not rig.is_open("drain") and abs(rig.steps("axial") - steps) <= 1
    logged.resume()
    assert rig.is_open("drain")
    events = logged.finish()
    assert named(events, "reset", "cause") == ["power"] and named(events, "stage", "name") == ["move"]


@pytest.mark.emulator
def test_a_power_cut_in_a_flash_write_loses_no_record_that_was_sent(rig, logged):
    flash = rig.board.flash
    for operation, action in ((1, "pause"), (3, "skip")):  # an order's event goes to flash at once
        cuts = flash.cuts
        rig.cable.call(partial(flash.cut_power_in, operation))
        with suppress(SoilrigError):
            logged.run.order(action)
        rig.until(lambda cuts=cuts: flash.cuts > cuts)
        rig.until(lambda: logged.run.live.link_fault)
        logged.state("waiting")
    assert named(logged.finish(), "reset", "cause") == ["power"] * 2


def test_a_pulled_cable_and_ctrl_c_leave_the_test_unchanged(rig, logged):
    rig.plug(False)
    send = rig.board.send if rig.kind == "emulator" else rig.sim.write
    rig.cable.call(lambda: send(b"\x03\x03\x04\x01AT\r\n" + b"\xff" * 1500))
    rig.until(lambda: logged.run.live.link_fault)
    rig.wait(2)
    rig.plug(True)
    logged.moving()
    events = logged.finish()
    assert [event["event"] for event in events if event["event"] in ("reset", "alarm")] == []
    assert np.diff(logged.readings["time"]).max() < 0.7  # a flash erase may delay one reading
