"""Most of a `status` reply is kept as text, which must never outlast what it says."""

import json

import pytest

from rigfw.status import Status
from soilrig.sim.rig import SimRig
from soilrig.sim.trial import Trial
from tests.firmware.programmes import after, bench, programme, stage


def whole(pieces):
    return json.loads(b"".join(pieces))


def started(*stages):
    rig = SimRig(bench())
    trial = Trial(rig)
    trial.start(programme(rig.bench.rig) | {"stages": list(stages)})
    return rig, trial


def waiting(name, seconds, drained=True):
    return stage(name, [after(seconds)], kpa=5, valves={"drain": drained})


def test_kept_replies_equal_new_ones_on_every_tick_of_an_eventful_test():
    rig, trial = started(waiting("open", 2), waiting("shut", 30, drained=False))
    kept, states = Status(rig.controller), set()

    def compare(rig):
        new = Status(rig.controller)
        assert (whole(kept.summary()), whole(kept.live())) == (whole(new.summary()), whole(new.live()))
        states.add(whole(kept.summary())["state"])

    rig.watchers.append(compare)
    trial.run(3)
    assert rig.valves == {"drain": False}
    for failure in ("dead", ""):
        rig.sensors["pore_pressure"].failure = failure
        rig.run_for(2)
    trial.command("pause")
    for pressed in (True, False):
        rig.switches["stop"].pressed = pressed
        rig.run_for(0.2)
    trial.command("stop", now=True)
    trial.run(1)
    assert states == {"running", "paused", "alarm", "done"}


def test_live_gives_each_count_and_signal_and_none_from_a_sensor_with_a_fault():
    rig, trial = started(waiting("open", 30))
    trial.run(1)
    board = rig.controller
    status = Status(board)
    assert whole(status.live()) == {
        "counts": dict(zip(board.senses.names, board.senses.counts, strict=True)),
        "values": {name: board.signals().values[name] for name in board.signals().available()},
        "faults": {},
        "switches": dict.fromkeys(rig.switches, False),
        "valves": {"drain": True},
    }
    rig.sensors["pore_pressure"].failure = "dead"
    rig.run_for(2)
    live = whole(status.live())
    assert live["faults"] == {"pore_pressure": "dead"}
    assert live["counts"] == dict(zip(board.senses.names, board.senses.counts, strict=True))
    assert live["counts"]["pore_pressure"] is None
    assert set(board.signals().available()) - set(live["values"]) == {"pore_pressure", "stress_ratio"}


def test_the_summary_carries_any_text_and_the_journals_numbers():
    name = '100 % "сдвиг" %d \\'
    rig, trial = started(waiting(name, 30))
    trial.run(3)
    engine, journal = rig.controller.engine, rig.controller.journal
    assert whole(Status(rig.controller).summary()) == {
        "state": "running",
        "test": trial.test,
        "id": rig.controller.test["id"],
        "t": engine.t,
        "stage": engine.judge.index,
        "name": name,
        "step": 0,
        "stage_t": engine.t - trial.events("stage")[-1]["t"],
        "prompt": None,
        "alarm": None,
        "last": journal.last,
        "acked": len(trial.records),
        "oldest": 1,
        "free": journal.free,
        "heap": 0,
    }


@pytest.mark.parametrize("count", range(1, 6))
def test_the_criteria_come_in_order_however_many_they_are(count):
    rig, trial = started(stage("wait", [after(30 + n) for n in range(count)], kpa=5))
    trial.run(1)
    criteria = whole(Status(rig.controller).criteria())["criteria"]
    assert [(each["kind"], each["needs"]) for each in criteria] == [("time", 1000 * (30 + n)) for n in range(count)]


def test_an_idle_rig_has_no_criteria():
    assert whole(Status(SimRig(bench()).controller).criteria()) == {"criteria": []}


@pytest.mark.parametrize("part", ["live", "criteria"])
def test_a_reply_made_over_several_ticks_tells_of_one_moment(part):
    rig, trial = started(waiting("open", 1.5), waiting("shut", 30, drained=False))
    trial.run(1)
    make = getattr(Status(rig.controller), part)
    at_once, pieces = whole(make()), []
    for piece in make():
        pieces.append(piece)
        trial.run(1)
    assert len(pieces) > 1 and whole(pieces) == at_once != whole(make())
