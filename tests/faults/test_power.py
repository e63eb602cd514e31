"""A power cut or reset at any instant; an exception or a hang in the firmware."""

import json

import numpy as np
import pytest

from rigfw.status import Status
from soilrig.running.live import describe
from soilrig.store import read_log
from tests.faults.bench import UNLOAD, Lab, hold, settle, shear, wait


def keep_resuming(lab):
    lab.when(lambda live: live.state == "waiting", lab.order("resume"))


def test_outputs_start_safe_and_the_test_waits_for_resume(tmp_path):
    lab = Lab.of(tmp_path)
    woke = []

    def look():
        woke.append((lab.judge.state, dict(lab.rig.valves), [motor.rate for motor in lab.rig.axes.values()]))

    def cut():
        lab.rig.power_cut(30)
        lab.cable.sleep_s = 120
        lab.cable.after(100, look)

    lab.at("shear", 13, cut)
    keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    assert woke == [("waiting", {"drain": False}, [0, 0])]
    assert [(event["cause"], event["resumed"]) for event in lab.events("reset")] == [("power", False)]
    assert [event["name"] for event in lab.events("stage")] == ["settle", "shear", "unload"]
    assert 0 < lab.witness.oldest_lost_s <= 10
    assert lab.told("restarted after a power cut")


def test_zeros_survive_so_the_gauge_still_tells_the_truth(tmp_path):
    lab = Lab.of(tmp_path, [settle(), wait(20, axes={"axial": hold("axial_force", 50_000)})])
    lab.at("wait", 9, lab.rig.power_cut)
    keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    assert read_log(lab.path)["axial_displacement"][-1] == pytest.approx(
        lab.rig.plant.truth["axial_displacement"] / 1e6, abs=0.003
    )


def test_a_scale_that_lost_its_count_while_moving_does_not_lose_the_travel_unseen(tmp_path):
    """Up to 8 s of readings die with the power, and the scale's count with them. The log must say that."""
    lab = Lab.of(tmp_path, head={"resume": True})
    lab.at("shear", 15, lab.rig.power_cut)
    keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    assert [(event["known"], event["resumed"]) for event in lab.events("reset")] == [(False, False)]
    assert lab.told("may have missed the travel")


@pytest.mark.parametrize(("allowed", "absolute", "stage"), [(True, True, "shear"), (True, False, "settle")])
def test_it_goes_on_by_itself_if_allowed_and_the_position_is_known(tmp_path, allowed, absolute, stage):
    lab = Lab.of(tmp_path, head={"resume": allowed}, absolute=absolute, creep_nm=0)
    lab.at(stage, 18, lab.rig.power_cut)
    lab.go()
    lab.assert_whole()
    assert [event["resumed"] for event in lab.events("reset")] == [True]
    assert not lab.events("operator")


@pytest.mark.parametrize(("allowed", "then"), [(False, "waiting"), (True, "running")])
def test_a_board_says_what_became_of_the_test_only_once_the_reset_is_in_its_flash(tmp_path, allowed, then):
    lab = Lab.of(tmp_path, [wait(30)], head={"resume": allowed}, absolute=True)
    said = []

    def listen(rig):
        if rig.controller and len(said) < 100:
            state = json.loads(b"".join(Status(rig.controller).summary()))["state"]
            said.append((state, any(b'"event":"reset"' in data for data in rig.flash.files.values())))

    def cut():
        lab.rig.power_cut()
        lab.rig.watchers.append(listen)

    lab.at("wait", 9, cut)
    if not allowed:
        keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    assert list(dict.fromkeys(said))[:2] == [("starting", False), (then, True)]


def test_what_was_seen_before_a_cut_is_not_shown_as_present_after_it(tmp_path):
    lab = Lab.of(tmp_path, [wait(30)])
    lab.at("wait", 9, lambda: lab.rig.power_cut(60))
    keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    back = max(n for n, live in enumerate(lab.seen) if live.link_fault) + 1
    states = [live.state for live in lab.seen[back:]]
    assert set(states[: states.index("waiting")]) <= {"connecting", "starting"}
    assert all(live.under_way for live in lab.seen[back : back + states.index("waiting")])


def test_a_restarting_rig_shows_no_gauge_as_zero(tmp_path):
    """A zero would tell the operator that the specimen has been unloaded."""
    lab = Lab.of(tmp_path, [wait(30)])
    shown = []

    def listen(rig):
        if rig.controller and rig.controller.waking:
            board = Status(rig.controller)
            status = json.loads(b"".join(board.summary())) | json.loads(b"".join(board.live()))
            shown.extend(gauge.value for gauge in describe("sim", status, None, None).gauges)

    def cut():
        lab.rig.power_cut()
        lab.rig.watchers.append(listen)

    lab.at("wait", 9, cut)
    keep_resuming(lab)
    lab.go()
    assert set(shown) == {None}


def test_a_paused_test_does_not_go_on_by_itself(tmp_path):
    lab = Lab.of(tmp_path, [wait(300)], head={"resume": True}, absolute=True)
    lab.when(lambda live: live.stage == 1, lab.order("pause"))
    lab.when(lambda live: live.state == "paused", lab.rig.power_cut)
    keep_resuming(lab)
    lab.go()
    lab.assert_whole()
    assert [event["resumed"] for event in lab.events("reset")] == [False]


def test_the_gap_is_not_taken_for_stillness(tmp_path):
    lab = Lab.of(tmp_path, [settle()], head={"resume": True}, absolute=True, creep_nm=0)
    lab.at("settle", 17, lambda: lab.rig.power_cut(600))
    lab.go()
    lab.assert_whole()
    assert lab.events("decision")[0]["t"] - lab.events("reset")[0]["t"] >= 20_000


@pytest.mark.parametrize("share", [0.0, 0.3, 0.7, 1.0])
def test_a_cut_in_every_flash_write_of_a_test(tmp_path, share):
    stages = [wait(2, repeat=2), wait(9)]
    calm = Lab.of(tmp_path, stages)
    before = calm.rig.flash.writes
    calm.go()
    for write in range(before + 1, calm.rig.flash.writes + 1):
        (folder := tmp_path / str(write)).mkdir()
        lab = Lab.of(folder, stages, head={"resume": True})
        lab.rig.flash.cut = (write, share)
        lab.go()
        lab.assert_whole()
        assert lab.rig.flash.cut is None
        assert [(event["stage"], event["step"]) for event in lab.events("stage")] == [(0, 0), (0, 1), (1, 0)]
        assert np.all(np.diff(read_log(lab.path)["time"]) >= 0)


def test_an_alarm_stays_latched_through_a_cut(tmp_path):
    lab = Lab.of(tmp_path, head={"resume": True}, absolute=True)
    lab.at("shear", 5, lambda: lab.cable.during(1, lab.rig.switches["stop"], "pressed", True))
    lab.when(lambda live: live.state == "alarm", lambda: lab.cable.after(2, lab.rig.power_cut))
    lab.when(lambda live: lab.events("reset") and live.state == "alarm", lab.order("resume"))
    lab.go()
    lab.assert_whole()
    assert [event["resumed"] for event in lab.events("reset")] == [False]


@pytest.mark.parametrize("cause", ["exception", "watchdog"])
def test_pulses_stop_within_half_a_second_and_the_cause_is_logged(tmp_path, cause):
    lab = Lab.of(tmp_path, [shear(), UNLOAD])
    lab.rig.longest_tick_ms = 20
    motor, steps = lab.rig.axes["axial"], []

    def fail():
        assert motor.rate > 0
        lab.rig.hang() if cause == "watchdog" else lab.rig.raise_in_firmware(ZeroDivisionError("injected"))
        for delay_s in (0.5, 1.4):
            lab.cable.after(delay_s, lambda: steps.append((motor.rate, motor.shaft)))

    lab.at("shear", 10, fail)
    keep_resuming(lab)
    lab.go()
    lab.assert_whole(crashes=int(cause == "exception"))
    assert steps[0] == steps[1] and steps[0][0] == 0
    (reset,) = lab.events("reset")
    assert reset["cause"] == cause
    assert ("ZeroDivisionError: injected" in reset["detail"]) == (cause == "exception")


def test_an_exceptions_text_outlasts_a_cut_in_the_write_that_records_it(tmp_path):
    lab = Lab.of(tmp_path, [wait(30)])

    def cut_the_next_write(rig):
        if rig.controller and rig.controller.waking:
            rig.watchers.remove(cut_the_next_write)
            rig.flash.cut = (rig.flash.writes + 1, 0.3)

    lab.rig.watchers.append(cut_the_next_write)
    lab.at("wait", 9, lambda: lab.rig.raise_in_firmware(ZeroDivisionError("injected")))
    keep_resuming(lab)
    lab.go()
    lab.assert_whole(crashes=1)
    (reset,) = lab.events("reset")
    assert reset["cause"] == "exception" and "ZeroDivisionError: injected" in reset["detail"]
    assert lab.rig.flash.cut is None and "crash" not in lab.rig.flash.files


def test_a_firmware_that_keeps_failing_stops_trying(tmp_path):
    lab = Lab.of(tmp_path, [wait(100)], head={"resume": True}, absolute=True)
    for n in range(4):
        lab.at("wait", 2 + 8 * n, lambda: lab.rig.raise_in_firmware(MemoryError()))
    lab.when(lambda live: len(lab.events("reset")) == 4, lab.order("stop"))
    lab.go()
    lab.assert_whole("stopped", crashes=4)
    assert [event["resumed"] for event in lab.events("reset")] == [True, True, True, False]


def test_what_earlier_steps_have_shown_survives_a_cut(tmp_path):
    """A viscosity test ends on the curve through all its steps, which may be weeks old."""
    bend = {"kind": "bend", "signal": "shortening", "along": "axial_force", "window": 6000, "least": 1}
    steps = {"repeat": 4, "until": [bend | {"within": 100_000, "beyond": 3}]}
    stage = wait(12, axes={"axial": hold("axial_force", 50_000) | {"step": 10_000}}, **steps)
    lab = Lab.of(tmp_path, [stage], head={"resume": True}, absolute=True, creep_nm=10**8, creep_s=20_000.0)
    points = []
    lab.at("wait", 27, lab.rig.power_cut)
    for seconds in (26, 37):
        lab.at("wait", seconds, lambda: points.append((lab.judge.step, lab.judge.rules[-1].evidence()["points"])))
    lab.go()
    lab.assert_whole()
    assert points == [(2, 2), (2, 2)]
