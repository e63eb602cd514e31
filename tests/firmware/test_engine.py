from itertools import pairwise

import pytest

from soilrig.sim.rig import SimRig
from soilrig.sim.trial import Trial, run_programme
from tests.firmware import programmes as p


def run(*stages, watch=None, **head):
    bench = p.bench()
    return run_programme(bench, p.programme(bench.rig, *stages, settle_s=20, **head), watch)


def started(*stages):
    bench = p.bench()
    trial = Trial(SimRig(bench))
    trial.start(p.programme(bench.rig, *stages, settle_s=20))
    trial.run(until=lambda: len(trial.events("stage")) == 3)
    return trial


def path(trial):
    return [(event["name"], event["step"]) for event in trial.events("stage")][2:]


def times(trial, name):
    """Of the judged readings of a stage, from its start."""
    begin = next(event for event in trial.events("stage") if event["name"] == name)
    end = next(event for event in trial.events("decision") if event["stage"] == begin["stage"])
    return [r.t - begin["t"] for r in trial.records[begin["seq"] : end["seq"]] if r.judged]


def test_a_repeat_adds_steps_until_its_own_criterion():
    mode = {"mode": "hold", "signal": "axial_stress", "to": 20_000, "step": 20_000}
    until = [{"kind": "reach", "signal": "axial_stress", "above": 50_000}]
    trial = run(p.stage("steps", [p.after(5)], mode, repeat=9, until=until))
    assert path(trial) == [("steps", 0), ("steps", 1), ("steps", 2), ("unload", 0), ("release", 0)]
    assert [e["targets"]["axial"] for e in trial.events("stage") if e["name"] == "steps"] == [20_000, 40_000, 60_000]


def test_goto_passes_over_stages():
    trial = run(
        p.stage("a", [p.after(1) | {"goto": "c"}]), p.stage("b", [p.after(1)]), p.stage("c", [p.after(1)], id="c")
    )
    assert [name for name, _ in path(trial)] == ["a", "c", "unload", "release"]


def test_readings_keep_to_the_schedule():
    stage = p.stage("wait", [p.after(300)]) | {"read": {"at": [1000, 5000], "every": 60_000, "extra": 10_000}}
    trial = run(stage)
    taken = times(trial, "wait")
    assert taken[:3] == pytest.approx([0, 1000, 5000], abs=150)
    assert max(b - a for a, b in pairwise(taken)) <= 60_000
    assert len(taken) <= 10
    assert sum(r.counts is not None and not r.judged for r in trial.records) >= 15


def test_a_change_makes_a_reading():
    stage = p.shear(2, strain=0.02) | {"read": {"every": 600_000, "change": {"shortening": 100_000}}}
    assert len(times(run(stage), "shear")) == pytest.approx(1.52 / 0.1 + 2, abs=1.5)


def test_each_conversion_is_logged():
    stage = p.stage("fast", [p.after(5)]) | {"read": {"every": 1000, "each": "axial_force"}}
    assert len(times(run(stage), "fast")) == pytest.approx(5 * 80 + 1, abs=1)


def test_the_rod_is_unloaded_before_the_cell():
    seen = []
    run(p.shear(5, strain=0.03), watch=lambda rig: seen.append(dict(rig.plant.truth)))
    peak = max(range(len(seen)), key=lambda index: seen[index]["deviator"])
    released = [state["deviator"] for state in seen[peak:] if state["cell_pressure"] < 90_000]
    assert seen[peak]["deviator"] > 200_000
    assert max(released) < 12_000


def test_a_pause_stops_the_rate_and_the_clock_but_not_the_holds():
    trial = started(p.shear(1) | {"end": [p.after(60)]})
    trial.run(20)
    trial.command("pause")
    trial.run(1)
    before = trial.rig.axes["axial"].position()
    trial.run(100)
    assert trial.rig.axes["axial"].position() == before
    assert trial.rig.plant.truth["cell_pressure"] == pytest.approx(100_000, abs=300)
    trial.command("resume")
    trial.run()
    (paused, resumed), stages = trial.events("operator"), trial.events("stage")
    assert stages[3]["t"] - stages[2]["t"] - (resumed["t"] - paused["t"]) == pytest.approx(60_000, abs=300)


def test_stop_goes_to_the_safe_stage():
    trial = started(p.shear(1), p.stage("never", [p.after(1)]))
    trial.command("stop")
    trial.run()
    assert [name for name, _ in path(trial)] == ["shear", "unload", "release"]
    assert trial.events("end")[0]["outcome"] == "stopped"


def test_a_programmes_limit_stops_the_rig():
    trial = run(p.shear(2), limits={"axial_stress": [None, 80_000]})
    assert [(event["code"], event["part"]) for event in trial.events("alarm")] == [("limit", "axial_stress")]
    trial.rig.run_for(5)
    assert trial.rig.plant.truth["deviator"] < 84_000


def test_a_sensor_that_the_stage_does_not_need_may_fail():
    trial = started(p.shear(5, strain=0.02))
    trial.rig.sensors["temperature"].failure = "dead"
    trial.run()
    assert [(event["part"], event["code"]) for event in trial.events("fault")] == [("temperature", "dead")]
    assert trial.events("end")[0]["outcome"] == "complete"


def test_one_conversion_beyond_the_range_is_logged_and_raises_no_alarm():
    trial = started(p.stage("fast", [p.after(2)]) | {"read": {"every": 1000, "each": "axial_force"}})
    trial.rig.run_for(0.5)
    cell, spike = trial.rig.sensors["axial_force"], 8_000_000  # counts; nearly twice the cell's capacity
    convert = cell.run_until

    def convert_and_spike(t_ms, truth):
        convert(t_ms, truth)
        cell._queue.append(spike)
        del cell.run_until

    cell.run_until = convert_and_spike
    trial.run()
    assert any(spike in record.counts for record in trial.records if record.counts)
    assert trial.events("alarm") == []
