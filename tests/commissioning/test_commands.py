"""The commands as they are typed, against a dummy rig on a loopback socket."""

import io
import sys

import pytest

from soilrig.boards import board_path
from soilrig.cli import main
from soilrig.commissioning.dummy import dummy_rig
from tests.commissioning.helpers import stored
from tests.link.served import on_socket


@pytest.fixture
def soilrig(monkeypatch, capsys):
    def run(*arguments, typed=""):
        monkeypatch.setattr(sys, "argv", ["soilrig", *arguments])
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as left:
            main()
        printed = capsys.readouterr()
        return left.value.code, printed.out + printed.err

    return run


def test_a_rehearsal_needs_no_answers(soilrig):
    code, said = soilrig("calibrate", "carriage-friction", "--rig", "sim", "--lang", "ru")
    assert code == 0
    assert "трение каретки" in said
    assert "2,00" in said


def test_points_are_typed_with_or_without_units(soilrig, monkeypatch):
    rig = dummy_rig(speed=40)
    typed = [("0", 0), ("5 mm", 0), ("1,5 кН", 1.5e6), ("300 kgf", 2_941_995), ("", 0), ("what", 0), ("да", 0)]

    def answer(prompt):
        text, rig.plant.applied["axial_force"] = typed.pop(0)
        return text

    monkeypatch.setattr("builtins.input", answer)
    monkeypatch.setattr("soilrig.link.Client.wait", lambda client, seconds: client.status() and client.status())
    with on_socket(rig) as url:
        code, said = soilrig("calibrate", "axial_force", "--rig", url)
    assert (code, typed) == (0, [])
    assert "'mm' is not a unit of force" in said
    assert [value for _, value in stored(rig)["sensors"]["axial_force"]["points"]] == [0, 1_500_000, 2_941_995]


def test_a_failed_check_exits_with_1_and_no_answer_with_2(soilrig):
    rig = dummy_rig(speed=1)
    rig.switches["stop"].pressed = True
    with on_socket(rig) as url:
        code, said = soilrig("check", "stop", "--rig", url)
        assert (code, "tripped at rest" in said) == (1, True)
        code, said = soilrig("check", "axial", "--rig", url)
        assert (code, "run it in a terminal" in said) == (2, True)
    assert rig.axes["axial"].position() == 0


def test_jog_takes_a_negative_distance_and_a_speed(soilrig):
    code, said = soilrig("jog", "axial", "--by", "-0,5 мм", "--speed", "1 mm/s", "--rig", "sim")
    assert code == 0
    assert float(said.split("axial drive: ")[1].split()[0]) == pytest.approx(-0.5, abs=0.002)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("calibrate complience", "did you mean compliance"),
        ("calibrate axial_force --to 5", "--to 5: write a number and its unit"),
        ("calibrate rod_friction --hold 5min", "--hold does not apply"),
        ("jog axial --by 2kPa", "not a unit of length"),
        ("jog axial --by 2m", "at most 50 mm"),
        ("jog axial --by 1mm --speed 3", "--speed"),
        ("jog axial --by 1mm --speed 0mm/s", "above zero"),
        ("jog axil --by 1mm", "did you mean axial"),
        ("check --method triaxal", "did you mean triaxial"),
        ("valve ajar", "open or shut"),
        ("flash", "pico-triaxial"),
        ("flash --board pico-shear --name a/b", "--name"),
        ("flash --board pico-shear", "sim: a simulated rig needs no flashing"),
    ],
)
def test_bad_input_gets_one_message(soilrig, arguments, said):
    code, printed = soilrig(*arguments.split(), "--rig", "sim")
    assert code == 2
    assert said in printed


def test_a_board_file_is_shown_for_copying(soilrig):
    assert soilrig("flash", "--board", "pico-shear", "--show") == (0, board_path("pico-shear").read_text("utf-8"))
