"""The board's end of the link: lines in and out, and each command run exactly once (docs/wire.md)."""

import json

from rigfw.hal import Port
from soilcore import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

QUERIES = ("hello", "status", "get")
CLAIM_MS = 10_000
MOST_QUEUED = 4096  # bytes; past it replies are dropped, and the host asks again
MOST_LINES = 8  # waiting to be read


class Refusal(Exception):
    """Its arguments are a code, and perhaps a detail."""


class Link:
    def __init__(
        self,
        port: Port,
        boot: int,
        run: "Callable[[dict[str, Any]], dict[str, Any]]",
        ack: "Callable[[int, str], None]",
    ) -> None:
        self.boot = boot
        self.last_id = 0
        self._port, self._run, self._ack = port, run, ack
        self._splitter = wire.Splitter()
        self._lines: list[bytes] = []
        self._out = b""
        self._last_line = self._last_reply = b""
        self._host: object = None
        self._claim_ms = 0

    def receive(self, dt_ms: int) -> None:
        """Act on what has arrived: every acknowledgement, and at most one command a tick."""
        if self._claim_ms:
            self._claim_ms = max(0, self._claim_ms - dt_ms)
        if len(self._lines) < MOST_LINES:
            data = self._port.read()
            if data:
                self._lines += self._splitter.feed(data)
        while self._lines:
            line = self._lines.pop(0)
            message = wire.decode(line)
            if message and message[0] == "A":
                self._ack(message[1], message[2])
            elif message and message[0] == "C":
                reply = self._answer(line, message[1], message[2])
                if len(self._out) < MOST_QUEUED:
                    self._out += reply
                return

    def idle(self) -> bool:
        return not self._out

    def send(self, data: bytes = b"") -> None:
        if data:
            self._out += data
        if self._out:
            self._out = self._out[self._port.write(self._out) :]

    def _answer(self, line: bytes, number: int, text: str) -> bytes:
        if line == self._last_line:
            return self._last_reply
        counted = False
        try:
            request = json.loads(text)
            name, host = request["do"], request.get("host")
            if name not in QUERIES:
                if request["boot"] != self.boot or number <= self.last_id:
                    raise Refusal("stale")
                if self._claim_ms and host != self._host and name != "stop":
                    raise Refusal("busy")
                self.last_id, counted = number, True
                if not self._claim_ms:
                    self._host = host
            if host is not None and host == self._host:
                self._claim_ms = CLAIM_MS
            reply = self._run(request)
        except Refusal as refusal:
            reply = {"error": refusal.args[0], "detail": refusal.args[1] if len(refusal.args) > 1 else ""}
        except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
            reply = {"error": "bad-request", "detail": repr(error)[:100]}
        except OSError as error:
            reply = {"error": "flash", "detail": repr(error)[:100]}
        try:
            encoded = wire.encode("Y", number, json.dumps(reply, separators=(",", ":")))
        except ValueError:
            encoded = wire.encode("Y", number if number < 10**18 else 0, '{"error":"bad-request","detail":"too long"}')
        if counted:
            self._last_line, self._last_reply = line, encoded
        return encoded
