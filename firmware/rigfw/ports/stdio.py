"""The link on MicroPython's standard streams.

Those streams wait: a read for its last byte, a write up to 500 ms for a host that has stopped reading. So the
controller only touches two buffers, and the main loop moves their bytes between ticks, polling before each move.
"""

import select
import sys

from micropython import const

from rigfw.hal import Port

_INBOX = const(1024)
_OUTBOX = const(2048)  # once it holds this much, it takes no more
_BURST = const(8)  # bytes read in one pump, which must not delay the next tick


class Stdio(Port):
    def __init__(self) -> None:
        readable, writable = select.poll(), select.poll()
        readable.register(sys.stdin, select.POLLIN)
        writable.register(sys.stdout, select.POLLOUT)
        # Bound once: `pump` runs a hundred times a tick, and must leave no garbage while the line is quiet.
        self._readable, self._writable = readable.ipoll, writable.ipoll
        self._take, self._sink = sys.stdin.buffer.readinto, sys.stdout.buffer
        self._byte = bytearray(1)
        self._inbox = bytearray(_INBOX)
        self._received = 0
        self._outbox: list[bytes] = []  # as it was written: joining or cutting 3 kB would take a millisecond
        self._sent = 0  # bytes of the first
        self._unsent = 0

    def read(self) -> bytes:
        if not self._received:
            return b""
        data = bytes(memoryview(self._inbox)[: self._received])
        self._received = 0
        return data

    def write(self, data: bytes) -> int:
        if not data or self._unsent >= _OUTBOX:
            return 0
        self._outbox.append(data)
        self._unsent += len(data)
        return len(data)

    def pump(self) -> None:
        """Move a few bytes each way."""
        if self._outbox:
            room = self.room()
            if room:
                sent = self._sink.write(self._outbox[0][self._sent : self._sent + room]) or 0
                self._sent += sent
                self._unsent -= sent
                if self._sent >= len(self._outbox[0]):
                    self._outbox.pop(0)
                    self._sent = 0
        for _ in self._readable(0):
            self._receive()
            break

    def _receive(self) -> None:
        at, byte = self._received, self._byte
        for _ in range(min(_BURST, _INBOX - at)):
            self._take(byte)
            self._inbox[at] = byte[0]
            at += 1
            for _ in self._readable(0):
                break
            else:
                break
        self._received = at

    def room(self) -> int:
        """Bytes that can be written without waiting. A poll promises only one."""
        for _ in self._writable(0):
            return 1
        return 0
