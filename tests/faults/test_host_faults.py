"""A full disk, a jumping clock, a second host, the wrong rig; and a log or a board that has lost the other."""

import shutil
import sqlite3
import time
from datetime import datetime, timedelta

import numpy as np
import pytest

from benchmarks._cable import Cable
from soilrig.auditing import verify
from soilrig.errors import SoilrigError
from soilrig.link import Client, Refusal, connect
from soilrig.link.transport import Transport
from soilrig.running import run
from soilrig.sim.rig import SimRig
from soilrig.store import Log, read_log, writer
from tests.faults.bench import Lab, bench, wait, write_sheet

LONG = [wait(200) | {"read": {"every": 200}}]


def interrupted(folder, stages=None, after_s=12, **options):
    lab = Lab.of(folder, stages or [wait(60)], **options)
    lab.at("wait", after_s, lambda: setattr(lab.cable, "kill", "read"))
    lab.go_until_killed()
    return lab


def test_with_a_full_disk_nothing_is_acknowledged_that_is_not_stored(tmp_path, monkeypatch):
    """SQLite's page limit gives the same error, at the same point of a commit, as a full disk."""
    real = sqlite3.connect

    def cramped(*arguments, **options):
        db = real(*arguments, **options)
        db.execute("PRAGMA max_page_count = 10")
        return db

    lab = Lab.of(tmp_path, LONG)
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        assert "disk is full" in lab.refusal()
    lab.rig.run_for(20)
    status = connect(lab.cable).status()
    with Log(lab.path) as log:
        assert 0 < status["acked"] <= log.last_seq < status["last"]
    assert status["state"] == "running"
    lab.go()
    lab.assert_whole()


def test_nothing_moves_if_the_log_cannot_be_made(tmp_path, monkeypatch):
    def full(*arguments, **options):
        raise sqlite3.OperationalError("database or disk is full")

    lab = Lab.of(tmp_path)
    monkeypatch.setattr(sqlite3, "connect", full)
    assert "cannot be written" in lab.refusal()
    assert connect(lab.cable).status()["state"] == "idle"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["own.json", "sheet.toml"]


def test_a_log_that_is_deleted_while_it_is_written_is_not_acknowledged_into(tmp_path):
    lab = Lab.of(tmp_path, [wait(600)])

    def delete():
        try:
            lab.path.unlink()
        except PermissionError:
            pytest.skip("this system does not let an open file go")

    lab.when(lambda live: live.elapsed_s > 5, delete)
    assert "cannot be written" in lab.refusal()


def test_times_come_from_the_board_when_the_clock_jumps(tmp_path, monkeypatch):
    class Jumpy(datetime):
        shift = timedelta()

        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + cls.shift

    def jump():
        Jumpy.shift = timedelta(days=-400)
        monkeypatch.setattr(time, "time", lambda: 1e9)
        lab.cable.during(15, lab.cable, "plugged", False)

    monkeypatch.setattr(writer, "datetime", Jumpy)
    lab = Lab.of(tmp_path, [wait(60)])
    lab.at("wait", 20, jump)
    lab.go()
    lab.assert_whole()
    seconds = read_log(lab.path)["time"]
    assert seconds[-1] == pytest.approx(60, abs=0.5)
    assert 0 <= np.diff(seconds).min() < np.diff(seconds).max() < 1.001


def test_a_second_host_on_the_same_log_is_refused(tmp_path):
    lab = Lab.of(tmp_path, [wait(60)])

    def intrude():
        for rig in (lab.cable, Cable(SimRig(bench(), identity="sim-2"))):
            with pytest.raises(SoilrigError, match="another soilrig is writing this log"):
                run(lab.sheet, rig, yes=True, programme=lab.programme)

    lab.when(lambda live: live.stage, intrude)
    lab.go()
    lab.assert_whole()


def test_a_second_computer_on_the_same_rig_may_look_and_stop_but_not_steer(tmp_path):
    lab = Lab.of(tmp_path, [wait(600)])

    def intrude():
        other = Client(Transport(lab.cable, "rig"), host="another computer")
        assert other.status()["state"] == "running"
        with pytest.raises(Refusal, match="another computer or user"):
            other.command("skip")
        other.command("stop")

    lab.when(lambda live: live.stage, intrude)
    lab.go()
    lab.assert_whole("stopped")


def test_another_sheet_is_refused_while_the_rig_holds_a_test(tmp_path):
    lab = interrupted(tmp_path)
    other = write_sheet(tmp_path, name="other.toml")
    for _ in ("under way", "finished, but not collected"):
        with pytest.raises(SoilrigError, match=r"holds another test.*sheet\.1\.sqlite"):
            run(other, lab.cable, yes=True, programme=lab.programme)
        lab.rig.run_for(100)
    assert not list(tmp_path.glob("other.*.sqlite"))
    lab.go()
    lab.assert_whole()


def test_the_wrong_rig_on_the_port_is_refused(tmp_path):
    lab = interrupted(tmp_path)
    wrong, before = SimRig(bench(name="rig-2"), identity="sim-2"), lab.path.read_bytes()
    with pytest.raises(SoilrigError, match=r"runs on rig-1 \(sim-1\), but .* is rig-2 \(sim-2\)"):
        run(lab.sheet, wrong, yes=True, programme=lab.programme)
    assert connect(wrong).status()["state"] == "idle"
    assert lab.path.read_bytes() == before


def test_a_rig_that_is_swapped_in_during_a_test_is_not_logged(tmp_path):
    lab = Lab.of(tmp_path, [wait(600)])
    wrong = SimRig(bench(name="rig-2"), identity="sim-2")

    def swap_back(live):
        if live.link_fault and "rig-2" in live.link_fault.en:
            lab.cable.rig = lab.rig

    lab.when(lambda live: live.stage, lambda: setattr(lab.cable, "rig", wrong))
    lab.also = swap_back
    lab.go()
    lab.assert_whole()
    assert connect(wrong).status()["state"] == "idle"


def test_a_test_that_the_board_has_lost_is_kept_and_can_be_repeated(tmp_path):
    lab = interrupted(tmp_path, ids=("1", "2"))
    partial = lab.path.read_bytes()
    lab.cable = Cable(SimRig(bench(), identity="sim-1"))
    assert "--specimen 1 --again" in lab.refusal()
    assert len(read_log(lab.path)) > 5
    assert [outcome.specimen for outcome in lab.go(specimen="2")] == ["2"]
    lab.go(specimen="1", again=True)
    assert (tmp_path / "sheet.1.earlier-1.sqlite").read_bytes() == partial
    assert verify(lab.sheet).passed


def test_a_deleted_log_is_recovered_whole_while_the_board_still_has_it_all(tmp_path):
    lab = interrupted(tmp_path)
    lab.path.unlink()
    assert "--recover" in lab.refusal()
    lab.go(recover=True)
    assert lab.witness.differences(lab.path) == []


def test_an_old_copy_of_the_log_is_refused_and_can_go_on_with_a_gap(tmp_path):
    lab = interrupted(tmp_path, LONG)
    old = shutil.copy(lab.path, tmp_path / "copy")
    lab.cable.after(150, lambda: setattr(lab.cable, "kill", "read"))
    lab.go_until_killed()
    shutil.copy(old, lab.path)
    assert "old copy" in lab.refusal()
    lab.go(recover=True)
    readings = read_log(lab.path)
    assert readings["time"][-1] == pytest.approx(200, abs=0.5) and np.diff(readings["seq"]).max() > 100
    assert set(readings.stage[5:]) == {"wait"}
    assert "Records are missing" in verify(lab.sheet).logs[0].findings[0].message.en


def test_the_rest_of_a_test_is_readable_though_its_first_records_are_gone(tmp_path):
    lab = interrupted(tmp_path, LONG, after_s=150)
    lab.path.unlink()
    lab.go(recover=True)
    readings = read_log(lab.path)
    assert readings["seq"][0] > 100 and readings.log.finished
    assert np.abs(readings["axial_force"]).max() < 1
    assert set(readings.stage) == {"wait"}
