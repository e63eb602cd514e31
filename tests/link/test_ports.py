"""Serial ports: opening them, finding a rig among them, and following one whose port is renamed."""

import os
from unittest.mock import MagicMock, PropertyMock

import pytest
import serial

from benchmarks._cable import Witness
from soilrig.errors import SoilrigError
from soilrig.link import LinkDown, connect, discovery, find_port, find_rigs, transport
from soilrig.running import Run
from soilrig.sim.rig import SimRig
from soilrig.store import Log, log_path
from tests.faults.bench import bench, wait, write_programme, write_sheet
from tests.link.served import on_pty, on_socket, until

needs_pty = pytest.mark.skipif(os.name == "nt", reason="needs pseudo-terminals")


def board(name="rig-1", identity="e661"):
    return SimRig(bench(name=name), speed=10, identity=identity)


@pytest.mark.parametrize(("system", "vid"), [("posix", 0x10C4), ("nt", 0x1A86), ("nt", 0x10C4)])
def test_opening_never_sets_rts_without_dtr(monkeypatch, plug, system, vid):
    port, lines, seen = MagicMock(), {}, []

    def line(name):
        def write(level):
            lines[name] = level
            if port.open.called:
                seen.append(dict(lines))

        return PropertyMock(side_effect=write)

    type(port).dtr, type(port).rts = line("dtr"), line("rts")
    port.open.side_effect = lambda: seen.append(dict(lines))
    plug("COM7", vid, 0xEA60)
    monkeypatch.setattr(serial, "serial_for_url", MagicMock(return_value=port))
    monkeypatch.setattr(transport, "os", MagicMock())
    transport.os.name = system
    transport.SerialTransport("COM7")
    assert seen[-1] == {"dtr": True, "rts": True} and {"dtr": False, "rts": True} not in seen
    assert len(seen) == (3 if (system, vid) == ("nt", 0x10C4) else 1)
    assert serial.serial_for_url.call_args.kwargs["exclusive"]


def test_only_ports_that_look_like_boards_are_probed(monkeypatch, plug):
    probed = []
    monkeypatch.setattr(discovery, "probe", probed.append)
    for device, vid, pid in [
        ("pico", 0x2E8A, 5),
        ("s3", 0x303A, 0x4001),
        ("balance", 0x0403, 0x6001),
        ("uart", None, None),
    ]:
        plug(device, vid, pid)
    assert find_rigs() == []
    assert sorted(probed) == ["pico", "s3"]


@needs_pty
def test_a_rig_is_found_by_name_or_identity_and_twins_are_refused(tmp_path, plug):
    with on_pty(board(), tmp_path / "a") as a, on_pty(board("shear", "e662"), tmp_path / "b") as b:
        plug(a), plug(b)
        assert (find_port("shear"), find_port("e661")) == (b, a)
        with pytest.raises(LinkDown, match=r"no rig of this name.*rig-1.*shear"):
            connect("rig-3")
        with pytest.raises(SoilrigError, match="say which rig"):
            connect(None)
        with on_pty(board("shear", "e663"), tmp_path / "c") as c:
            plug(c)
            with pytest.raises(SoilrigError, match=r"several rigs.*e662.*e663"):
                connect("shear")


def test_a_rig_once_reached_by_its_url_is_known_by_name():
    with on_socket(board()) as url:
        connect(url).close()
        assert find_port("rig-1") == url


@needs_pty
def test_a_port_in_use_is_refused(tmp_path):
    with on_pty(board(), tmp_path / "a") as port, connect(port), pytest.raises(LinkDown, match="other program"):
        connect(port)


@pytest.mark.parametrize(
    ("rig", "words"),
    [("{}/nothing", "cannot be opened"), ("spy://x?file={}/y", "socket://HOST:PORT"), ("sim", "soilrig sim")],
)
def test_a_wrong_rig_gets_one_message(tmp_path, rig, words):
    with pytest.raises(SoilrigError, match=words):
        connect(rig.format(tmp_path))


@needs_pty
def test_a_test_is_followed_to_its_new_port_past_another_board_on_the_old_one(tmp_path, plug):
    rig, other, sheet = board(), board("other", "e662"), write_sheet(tmp_path)
    witness = Witness(rig)
    plug(str(tmp_path / "ttyACM0")), plug(str(tmp_path / "ttyACM1"))
    with on_pty(rig, tmp_path / "ttyACM0"):
        run = Run(sheet, "rig-1", yes=True, programme=write_programme(tmp_path, [wait(3600)])).start()
        until(lambda: run.live.stage or run.error)
    until(lambda: run.live.link_fault)
    with pytest.raises(LinkDown):
        run.order("pause")
    with on_pty(other, tmp_path / "ttyACM0"), on_pty(rig, tmp_path / "ttyACM1") as moved:
        until(lambda: not run.live.link_fault)
        run.order("skip")
        assert run.wait(60) and run.error is None
    path = log_path(sheet, "1")
    assert witness.differences(path) == []
    with Log(path) as log:
        assert log.notes()[-1]["port"] == moved and not log.test["simulated"]
    assert other.controller.test == {}
