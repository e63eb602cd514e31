"""The commands as a user gives them: `run` in a process of its own, and the others from a second terminal."""

import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from benchmarks._cable import Witness
from soilrig.cli import build
from soilrig.errors import SoilrigError
from soilrig.link import LinkDown, connect, relay
from soilrig.link.session import Session
from soilrig.sim.rig import SimRig
from soilrig.store import Log, log_path
from tests.faults.bench import ASK, bench, wait, write_programme, write_sheet
from tests.link.served import on_socket


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    monkeypatch.setenv("SOILRIG_HOME", str(tmp_path / "home"))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture
def launch(tmp_path):
    started = []

    def start(url, *more, stdin=subprocess.DEVNULL):
        words = [sys.executable, "-m", "soilrig", "run", "sheet.toml", "--rig", url, "--programme", "own.json", *more]
        pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        # A shell that runs the tests in the background leaves Ctrl-C ignored.
        default = None if os.name == "nt" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        started.append(subprocess.Popen(words, cwd=tmp_path, encoding="utf-8", preexec_fn=default, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def soilrig(*words):
    return CliRunner().invoke(build(), words, catch_exceptions=False).output


def read_until(process, words):
    assert any(words in line for line in process.stdout), process.stderr.read()


@pytest.mark.skipif(os.name == "nt", reason="sends signals")
def test_a_test_outlives_ctrl_c_and_a_kill_and_is_steered_from_a_second_terminal(tmp_path, launch):
    sheet, rig = write_sheet(tmp_path), SimRig(bench(), speed=10, identity="e661")
    write_programme(tmp_path, [ASK, wait(3600), wait(3600) | {"name": "[red]last[/]"}])
    witness = Witness(rig)
    with on_socket(rig) as url:
        first = launch(url, stdin=subprocess.PIPE)
        for question in ("Mount specimen 1", "open-the-tap Then press Enter"):
            read_until(first, question)
            print(file=first.stdin, flush=True)
        read_until(first, "stage 2/3")
        assert "rig-1: paused; specimen 1, stage 2/3" in soilrig("pause", "--rig", url)
        assert "running" in soilrig("resume", "--rig", "rig-1")
        assert "axial force" in soilrig("status") and "осевая нагрузка" in soilrig("status", "--lang", "ru")
        with pytest.raises(SoilrigError, match="another soilrig on this computer"):
            soilrig("run", str(sheet.path), "--rig", url)
        first.send_signal(signal.SIGINT)
        assert "The test is still running on rig-1" in first.stdout.read()
        assert (first.wait(), first.stderr.read()) == (130, "")

        second = launch(url)
        read_until(second, "rejoining")
        second.kill()
        second.wait()
        assert "stage 3/3: [red]last[/]" in soilrig("skip", "--rig", url)

        third = launch(url)
        read_until(third, "[red]last[/]")
        assert json.loads(soilrig("status", "--rig", url, "--json"))["rigs"][0]["status"]["state"] == "running"
        soilrig("stop", "--rig", url)
        assert third.wait(60) == 0
        with pytest.raises(SoilrigError, match="no test is under way"):
            soilrig("pause", "--rig", url)
    assert witness.differences(log_path(sheet, "1")) == []
    with Log(log_path(sheet, "1")) as log:
        assert [e["action"] for e in log.events() if "action" in e] == ["answer", "pause", "resume", "skip", "stop"]


def test_with_nobody_to_confirm_a_real_rig_does_not_start(tmp_path, launch):
    write_sheet(tmp_path), write_programme(tmp_path)
    rig = SimRig(bench(), speed=1, identity="e661")
    with on_socket(rig) as url:
        process = launch(url)
        assert process.wait(60) == 2
    assert "--yes" in process.stderr.read()
    assert rig.controller.test == {}


def test_a_command_that_a_frozen_holder_did_not_take_never_runs(monkeypatch):
    monkeypatch.setattr(relay, "TAKE_S", 0.1)
    rig = SimRig(bench())
    with Session(rig) as session:
        with pytest.raises(LinkDown, match="press the stop button"):
            connect("rig-1").command("valve", name="drain", open=True)
        assert not session.serve()
        assert rig.valves == {"drain": False}
    assert relay.holders() == []
