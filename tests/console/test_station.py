"""The console's hold on a rig, with no page."""

from contextlib import contextmanager

import numpy as np
import pytest

from soilrig import commissioning, running
from soilrig.commissioning.dummy import dummy_rig
from soilrig.console import traces
from soilrig.console.fleet import Fleet
from soilrig.console.folder import LabFolder
from soilrig.console.orders import Order
from soilrig.console.station import Station
from soilrig.errors import SoilrigError
from soilrig.link import discovery
from soilrig.store import Log, read_log
from soilrig.text import Text
from tests.console.rigs import SLOW, sheet_and_rig
from tests.link.served import on_socket, until


@pytest.fixture(autouse=True)
def _own_home(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("SOILRIG_HOME", str(tmp_path_factory.mktemp("home")))


@contextmanager
def kept(rig, folder):
    station = Station(rig, LabFolder(folder))
    station.open()
    try:
        until(lambda: station.connected)
        yield station
    finally:
        station.close()


def begin(station):
    station.start(Order("uu.toml"))
    until(lambda: station.live.prompt)
    station.order("answer")
    until(lambda: station.live.stage)


def test_a_specimen_measured_during_the_series_is_run_as_measured(tmp_path):
    path, rig = sheet_and_rig(tmp_path)
    with kept(rig, tmp_path) as station:
        begin(station)
        with pytest.raises(SoilrigError, match="busy"):
            station.start(Order("uu.toml"))
        source = station.folder.read("uu.toml")
        station.folder.save("uu.toml", source.replace("70 mm", "71.5 mm"), source)
        trace = traces.trace_of(path.with_name("uu.1.sqlite"))
        trace.columns()
        until(lambda: any("already tested" in said.en for _, said in list(station.notices)))
        until(lambda: station.live.prompt and station.live.specimen == "2")
        station.order("answer")
        until(lambda: station.live.stage)
    with Log(path.with_name("uu.2.sqlite")) as log:
        assert log.documents["programme"]["specimen"]["height"] == 71_500_000
    assert np.array_equal(trace.columns()["axial_force"], read_log(path.with_name("uu.1.sqlite"))["axial_force"])


def test_a_test_is_found_and_logged_though_its_sheet_is_spoilt(tmp_path, monkeypatch):
    monkeypatch.setattr(discovery, "board_ports", list)
    path, rig = sheet_and_rig(tmp_path, SLOW)
    with on_socket(rig) as address:
        with kept(address, tmp_path) as station:
            begin(station)
        path.write_text("method = ", "utf-8")
        fleet = Fleet(LabFolder(tmp_path), [], search=True)
        fleet.open()
        try:
            (station,) = until(lambda: fleet.stations)
            until(lambda: any("rejoining" in said.en for _, said in list(station.notices)))
            station.order("stop", now=True)
            until(lambda: station.free)
        finally:
            fleet.close()
    with Log(path.with_name("uu.1.sqlite")) as log:
        assert log.outcome == "stopped"


def test_another_folders_test_is_shown_and_logged_only_when_asked(tmp_path):
    path, rig = sheet_and_rig(tmp_path, SLOW)
    (lab := tmp_path / "lab").mkdir()
    with on_socket(rig) as address:
        run = running.Run(path, address, yes=True).start()
        until(lambda: run.live.stage)
        with kept(address, lab) as station:
            assert station.relayed and station.live.under_way and not station.free
            station.order("pause")
            until(lambda: run.live.state == "paused")
            run.leave()
            until(lambda: station.unlogged)
            assert station.live.log is None and not list(lab.iterdir())
            (lab / "uu.toml").write_text(path.read_text("utf-8"), "utf-8")
            station.start(Order("uu.toml", "1", recover=True))
            until(lambda: station.live.log == lab / "uu.1.sqlite" and not station.trouble)
            station.order("stop", now=True)
            until(lambda: station.free)
            station.release()
            until(lambda: not discovery.relay.holders())


def test_a_jog_ends_at_a_growing_load_and_a_late_request_moves_nothing(tmp_path):
    rig = dummy_rig(speed=1)
    rig.plant.mounted = "axial_force"
    with kept(rig, tmp_path) as station:
        with pytest.raises(SoilrigError, match="load has grown by 50 N"):
            until(lambda: station.jogger.hold("first", "axial", 0.5), 20)
        station.jogger.release("second", "axial")
        station.jogger.hold("third", "shear", 1)
        station.halt()
        until(lambda: not rig.controller.jogging)
        for press in ("first", "second", "third"):
            station.jogger.hold(press, "axial", 1)
            assert not rig.controller.jogging


def test_stop_ends_set_up_work_that_is_moving_an_axis(tmp_path):
    rig = dummy_rig(speed=1)
    with kept(rig, tmp_path) as station:
        station.begin(Text("far", "далеко"), lambda line, job: commissioning.jog(line, "axial", 20))
        until(lambda: rig.controller.jogging)
        station.halt()
        until(lambda: station.job.over and not rig.controller.jogging, 5)
        assert rig.axes["axial"].shaft < 2_000_000


def test_an_apparatus_run_is_stored_and_shown(tmp_path):
    with kept(dummy_rig(speed=100), tmp_path) as station:
        station.rig.plant.mounted = "carriage_friction"
        station.begin_apparatus("carriage_friction")
        until(lambda: station.job.over or (station.job.question and station.job.question.answer(True)))
        assert station.job.failure is None
        until(lambda: "apparatus" in station.info.calibration)
        assert station.info.calibration["apparatus"]["carriage_friction"]["value"] == pytest.approx(2000, rel=0.1)
