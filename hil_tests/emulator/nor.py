"""Gives the emulator's flash, which is otherwise instant, the delays of a Pico's W25Q16JV, and cuts power in them."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from hil_tests.emulator.board import Board

TYPICAL_ERASE_S, LONGEST_ERASE_S = 0.045, 0.400  # tSE, for a sector of 4 kB
TYPICAL_PROGRAM_S = 0.0004  # tPP, for a page of 256 bytes
_COMMAND_S = 10e-6  # an erase command is over in less; a page takes longer to send


class NorFlash:
    def __init__(self, board: "Board") -> None:
        self.erase_s = TYPICAL_ERASE_S
        self.program_s = TYPICAL_PROGRAM_S
        self.operations: list[tuple[float, float]] = []  # when each erase or page began and ended
        self.erases = 0
        self.cuts = 0
        self._board = board
        self._selected_s: float | None = None
        self._cut_in = 0
        self._before = b""
        board.mcu.qspi[1].add_listener(self._on_select)

    def make_instant(self) -> None:
        self.erase_s = self.program_s = 0

    def cut_power_in(self, operation: int) -> None:
        """Cut the power halfway through the nth erase or page from now, counting from 1."""
        self._cut_in = operation

    def _on_select(self, state: int, _before: int) -> None:
        armed = self._board.mcu.ssi._write_enabled
        if state == 0:
            self._selected_s = self._board.now_s if armed else None
            if armed and self._cut_in == 1:
                self._before = self._board.snapshot()
        elif self._selected_s is not None:
            erasing = self._board.now_s - self._selected_s < _COMMAND_S
            self._selected_s = None
            if not armed:  # the write-enable latch clears when an erase or a page is carried out
                self._board.between_instructions(lambda: self._operate(erasing))

    def _operate(self, erasing: bool) -> None:
        board, began_s = self._board, self._board.now_s
        self.erases += erasing
        self._cut_in -= 1
        if self._cut_in == 0:
            before = np.frombuffer(self._before, np.uint8)
            after = np.asarray(board.mcu.flash)[: len(before)]
            changed = np.flatnonzero(before != after)
            undone = changed[len(changed) // 2 :]
            after[undone] = before[undone]
            self.cuts += 1
            board.power_cycle()
            return
        board.stall(self.erase_s if erasing else self.program_s)
        self.operations.append((began_s, board.now_s))
