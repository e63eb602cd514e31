"""Times the firmware's ticks from outside, on the pin that is high while one works."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

from hil_tests.emulator.board import Board

_DIP_S = 1e-3  # between the two halves of a tick


class Tick(NamedTuple):
    began_s: float
    control_s: float  # from the sensors to the motors
    work_s: float  # with the records and the link
    gap_s: float  # until the next one began
    wrote: bool  # whether flash was written in that time


class TickMeter:
    def __init__(self, board: Board, led: int) -> None:
        self._board = board
        self._edges_s: list[list[float]] = []
        board.watch(led, self._on_edge)

    def __len__(self) -> int:
        return len(self._edges_s)

    def between(self, from_s: float, to_s: float) -> list[Tick]:
        writes_s = [began_s for began_s, _ in self._board.flash.operations]
        ticks = []
        for edges_s, (next_s, *_) in pairwise(self._edges_s):
            began_s = edges_s[0]
            if from_s <= began_s < to_s and len(edges_s) > 1:  # else a reset cut it short
                wrote = bisect_left(writes_s, began_s) < bisect_left(writes_s, next_s)
                ticks.append(Tick(began_s, edges_s[1] - began_s, edges_s[-1] - began_s, next_s - began_s, wrote))
        return ticks

    def _on_edge(self, high: bool) -> None:
        now_s, last = self._board.now_s, self._edges_s[-1] if self._edges_s else []
        if high and (len(last) != 2 or now_s - last[1] > _DIP_S):
            self._edges_s.append([now_s])
        else:
            last.append(now_s)
