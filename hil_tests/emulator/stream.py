"""An emulated board as a stream for `soilrig.link`, with no thread: its time passes while it is read."""

from hil_tests.emulator.board import Board

_READ_S = 0.005


class BoardStream:
    def __init__(self, board: Board) -> None:
        self.board = board

    @property
    def t_ms(self) -> float:
        return self.board.now_s * 1000

    def read(self, size: int, /) -> bytes:
        self.board.run(_READ_S)
        return self.board.take()

    def write(self, data: bytes, /) -> int:
        self.board.send(data)
        return len(data)

    def close(self) -> None:
        pass
