import pytest

from hil_tests.emulator.board import Board
from hil_tests.emulator.repl import Repl

OPEN = "from rigfw.ports.flash import Flash; flash = Flash('/trial')"
OLD, NEW = b"o" * 300, b"n" * 1500


@pytest.fixture
def repl(repl_flash):
    repl = Repl(Board(repl_flash))
    repl.board.flash.make_instant()
    repl.run(OPEN)
    return repl


def test_files_are_read_in_parts_and_missing_ones_are_empty(repl):
    repl.run("flash.append('a', b'012'); flash.append('a', b'345'); flash.replace('b', b'x'); flash.remove('c')")
    reads = "flash.read('a'), flash.read('a', 2, 3), flash.read('a', 4), flash.read('a', 99), flash.read('c')"
    assert repl.value(f"({reads})") == (b"012345", b"234", b"45", b"", b"")
    assert repl.value("flash.names()") == ["a", "b"]


@pytest.mark.parametrize(("call", "outcomes"), [("replace", {OLD, NEW}), ("append", {OLD, OLD + NEW})])
def test_a_power_cut_in_any_erase_or_page_keeps_the_old_or_the_new(repl, call, outcomes):
    repl.run("flash.replace('a', b'o' * 300)")
    board, before, found = repl.board, repl.board.snapshot(), set()
    for operation in range(1, 30):
        board.restore(before)
        board.power_cycle()
        repl = Repl(board)
        repl.run(OPEN)
        board.flash.cut_power_in(operation)
        cuts = board.flash.cuts
        board.send(f"flash.{call}('a', b'n' * 1500)\x04".encode())
        board.run_until(lambda cuts=cuts: board.flash.cuts > cuts or board.received.endswith(b"\x04>"))
        board.flash.cut_power_in(0)
        board.power_cycle()
        repl = Repl(board)
        repl.run(OPEN)
        found.add(repl.value("flash.read('a')"))
        assert repl.value("flash.names()") == ["a"]
        if board.flash.cuts == cuts:
            break
    assert board.flash.cuts >= 7
    assert found == outcomes


def test_a_full_flash_raises_and_keeps_what_it_had(repl):
    repl.run("flash.replace('a', b'old'); block = bytes(32768)")
    with pytest.raises(RuntimeError, match="OSError"):
        repl.run("for n in range(60): flash.append(str(n), block)", timeout_s=60)
    with pytest.raises(RuntimeError, match="OSError"):
        repl.run("flash.replace('a', block + block)")
    assert repl.value("flash.read('a')") == b"old"
    assert repl.value("flash.free()") < 40_000
