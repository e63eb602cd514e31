"""Cable pulled; host killed, asleep or not reading; a noisy line; no host for 30 days."""

from itertools import pairwise

import pytest

from benchmarks._cable import JUNK
from soilrig.link import connect
from soilrig.store import Log, read_log
from tests.faults.bench import UNLOAD, Lab, settle, shear, wait


def decisions(lab):
    return [
        (event["reason"], event["t"] - stage["t"])
        for event, stage in zip(lab.events("decision"), lab.events("stage"), strict=True)
    ]


def assert_unchanged(lab, tmp_path):
    """The same decisions as with no fault, to within a reading or two."""
    lab.assert_whole()
    (tmp_path / "calm").mkdir()
    calm = Lab.of(tmp_path / "calm")
    calm.go()
    for (reason, took_ms), (calm_reason, calm_ms) in zip(decisions(lab), decisions(calm), strict=True):
        assert reason == calm_reason
        assert took_ms == pytest.approx(calm_ms, abs=2500)
    assert not lab.events("operator") and not lab.events("alarm") and not lab.events("reset")


def test_the_host_reconnects_by_itself_after_a_pulled_cable(tmp_path):
    lab = Lab.of(tmp_path)
    lab.at("settle", 10, lambda: lab.cable.during(50, lab.cable, "plugged", False))
    lab.go()
    assert_unchanged(lab, tmp_path)
    assert any(live.link_fault for live in lab.seen) and lab.told("Connected again")
    with Log(lab.path) as log:
        assert [note["note"] for note in log.notes()] == ["joined", "link-lost", "link-back"]


@pytest.mark.parametrize("point", ["read", "write", "before-ack", "after-ack"])
def test_run_rejoins_after_the_host_is_killed(tmp_path, point):
    lab = Lab.of(tmp_path)
    lab.at("settle", 12, lambda: setattr(lab.cable, "kill", point))
    lab.go_until_killed()
    lab.rig.run_for(20)
    assert [outcome.result for outcome in lab.go()] == ["complete"]
    assert_unchanged(lab, tmp_path)


def test_a_test_that_ended_with_no_host_is_collected_and_the_series_goes_on(tmp_path):
    lab = Lab.of(tmp_path, ids=("1", "2"))
    lab.at("settle", 1, lambda: setattr(lab.cable, "kill", "read"))
    lab.go_until_killed()
    lab.rig.run_for(200)
    assert [(o.specimen, o.result) for o in lab.go()] == [("1", "complete"), ("2", "complete")]
    assert read_log(lab.path).log.finished


def test_a_host_killed_before_its_last_acknowledgement_frees_the_rig_next_time(tmp_path):
    lab = Lab.of(tmp_path, [wait(3)])
    lab.at("wait", 2.9, lambda: setattr(lab.cable, "kill", "before-ack"))
    lab.go_until_killed()
    assert lab.events("end")
    finished = lab.path.read_bytes()
    lab.go()
    status = connect(lab.cable).status()
    assert status["acked"] == status["last"]
    assert lab.path.read_bytes() == finished


@pytest.mark.parametrize("delay_s", [0.06, 0.1, 0.14, 0.18, 0.22, 0.26, 0.3, 0.34, 0.38, 0.42, 0.46, 0.5, 0.54])
def test_a_host_killed_as_it_starts_a_test_runs_it_once(tmp_path, delay_s):
    lab = Lab.of(tmp_path, [wait(3)])
    lab.cable.after(delay_s, lambda: setattr(lab.cable, "kill", "read"))
    lab.go_until_killed()
    lab.rig.run_for(1)
    lab.go()
    lab.assert_whole()
    assert len(lab.events("start")) == 1


def test_a_host_that_sleeps_loses_nothing(tmp_path):
    lab = Lab.of(tmp_path)
    lab.at("settle", 5, lambda: setattr(lab.cable, "sleep_s", 60))
    lab.go()
    assert_unchanged(lab, tmp_path)


@pytest.mark.parametrize("noise", [0.05, 0.3])
def test_a_noisy_line_logs_no_wrong_value_and_runs_each_command_once(tmp_path, noise):
    lab = Lab.of(tmp_path, [wait(900), wait(900), settle(), shear(), UNLOAD])
    lab.cable.noise = noise
    lab.when(lambda live: live.stage == 1, lab.order("skip"))
    lab.when(lambda live: live.stage == 2, lab.order("pause"))
    lab.when(lambda live: live.state == "paused", lab.order("resume"))
    lab.when(lambda live: live.state == "running", lab.order("skip"))
    lab.go()
    lab.assert_whole()
    assert [event["action"] for event in lab.events("operator")] == ["skip", "pause", "resume", "skip"]


def test_commands_replayed_later_and_junk_do_nothing(tmp_path):
    lab = Lab.of(tmp_path, [wait(900), settle(), shear(), UNLOAD])
    lab.when(lambda live: live.stage == 1, lab.order("skip"))

    def replay():
        lab.rig.write(b"".join(line for line in lab.cable.sent if b'"status"' not in line) + b"\n".join(JUNK))

    lab.at("settle", 5, replay)
    lab.at("shear", 5, replay)
    lab.go()
    lab.assert_whole()
    assert [event["action"] for event in lab.events("operator")] == ["skip"]


def test_a_filling_flash_thins_the_extra_readings_and_keeps_those_of_the_criteria(tmp_path):
    """A sixth of a Pico's flash, and extra readings that alone would overfill it. The benchmark runs the 30 days."""
    stage = wait(1500) | {"read": {"every": 1000, "extra": 200}}
    lab = Lab.of(tmp_path, [stage])
    lab.rig.flash.capacity = 240_000
    lab.at("wait", 1, lambda: setattr(lab.cable, "sleep_s", 1600))
    lab.go()
    lab.assert_whole()
    assert not lab.events("alarm")
    with Log(lab.path) as log:
        readings = [(entry.t, entry.body[0]) for entry in log.entries() if entry.kind == "R"]
    judged = [t for t, flag in readings if flag == "c"]
    extra = [t for t, flag in readings if flag == "x"]
    assert max(b - a for a, b in pairwise(judged)) <= 1000
    assert sum(t < 60_000 for t in extra) > 200 and sum(t > 1_000_000 for t in extra) < 5


def test_a_full_flash_holds_the_test_until_a_host_has_emptied_it(tmp_path):
    lab = Lab.of(tmp_path, [wait(400) | {"read": {"every": 200}}])
    lab.rig.flash.capacity = 110_000
    lab.at("wait", 1, lambda: setattr(lab.cable, "sleep_s", 500))
    lab.when(lambda live: live.state == "alarm" and not live.unsent, lambda: None)
    lab.when(lambda live: live.state == "alarm", lab.order("resume"))
    lab.go()
    lab.assert_whole()
    assert [event["code"] for event in lab.events("alarm")] == ["flash-full"]
    assert [event["reason"] for event in lab.events("decision")] == ["time"]


def test_a_board_that_is_slow_to_find_its_place_is_given_the_time(tmp_path):
    """The next record lies deep in a segment, and with the test over, each read is one tick of the board."""
    lab = Lab.of(tmp_path, [wait(300)])
    lab.at("wait", 250, lambda: setattr(lab.cable, "kill", "read"))
    lab.go_until_killed()
    lab.rig.run_for(100)
    lab.cable = lab.rig
    lab.go()
    lab.assert_whole()
