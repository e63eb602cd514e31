"""Runs Python on an emulated board that stands in its REPL."""

import ast
from textwrap import dedent
from typing import Any

from hil_tests.emulator.board import Board


class Repl:
    def __init__(self, board: Board) -> None:
        self.board = board
        board.run_until(lambda: board.connected)
        board.run(0.05)
        board.send(b"\r\x01")
        board.run_until(lambda: board.received.endswith(b"raw REPL; CTRL-B to exit\r\n>"))
        self.greeting = board.take().decode()

    def start(self, code: str) -> None:
        self.board.send(dedent(code).encode() + b"\x04")
        self.board.run_until(lambda: self.board.received.startswith(b"OK"))

    def finish(self, timeout_s: float = 20) -> str:
        """What the code printed."""
        self.board.run_until(lambda: self.board.received.endswith(b"\x04>"), timeout_s)
        printed, error, _prompt = self.board.take()[2:].decode().rsplit("\x04", 2)
        if error:
            raise RuntimeError(printed + error)
        return printed

    def run(self, code: str, timeout_s: float = 20) -> str:
        self.start(code)
        return self.finish(timeout_s)

    def value(self, expression: str, timeout_s: float = 20) -> Any:
        return ast.literal_eval(self.run(f"print(repr({expression}))", timeout_s))

    def write_file(self, path: str, content: bytes) -> None:
        self.run(f"_file = open({path!r}, 'wb')")
        for at in range(0, len(content), 2048):
            self.run(f"_file.write({content[at : at + 2048]!r})")
        self.run("_file.close()")
