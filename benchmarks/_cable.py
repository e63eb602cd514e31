"""A simulated rig behind a cable that fails on cue, and a witness of what its board really did."""

import heapq
from collections.abc import Callable
from itertools import count
from pathlib import Path
from random import Random

from rigfw.controller import Controller
from soilcore import wire
from soilrig.sim.rig import SimRig
from soilrig.store import Log

TICKS_IN_A_READ = 25
JUNK = (b"\x03", b"\x03\x03\x04", b"\x01", b"AT+GMM\r\n", b"\r\n>>> ", b"\x00\xff" * 700, b'C 9999999 {"do":"skip"}\n')


class HostKilled(BaseException):
    """The host stops between two instructions; no handler of its own may see it."""


class Cable:
    """The host's stream to a SimRig. Nothing in it depends on the wall clock, so a seed gives the same run again."""

    def __init__(self, rig: SimRig, seed: int = 0) -> None:
        self.rig = rig
        self.plugged = True
        self.noise = 0.0  # the chance that a line, either way, is damaged, dropped, repeated or led by junk
        self.kill = ""  # the host dies at its next "read" or "write", or just before or after an "ack"
        self.sleep_s = 0.0  # the host's next read comes this much later
        self.sent: list[bytes] = []
        self._random = Random(seed)
        self._cues: list[tuple[float, int, Callable[[], object]]] = []
        self._order = count()
        self._echoes: dict[bool, bytes] = {}  # by direction: an earlier line, to come again late
        rig.watchers.append(self._give_cues)

    @property
    def t_ms(self) -> int:
        return self.rig.t_ms

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._cues, (self.t_ms + seconds * 1000, next(self._order), action))

    def during(self, seconds: float, part: object, name: str, value: object) -> None:
        """Set an attribute, and put it back later."""
        usual = getattr(part, name)
        if usual != value:
            setattr(part, name, value)
            self.after(seconds, lambda: setattr(part, name, usual))

    def read(self, size: int) -> bytes:
        self._die_at("read")
        if self.sleep_s:
            seconds, self.sleep_s = self.sleep_s, 0.0
            self.rig.run_for(seconds)
        for _ in range(TICKS_IN_A_READ):
            if self.rig.in_waiting:
                break
            self.rig.tick()
        data = self.rig.read(size) if self.rig.in_waiting else b""
        if not self.plugged:
            raise OSError("the cable is out")
        return self._garble(data, False)

    def write(self, data: bytes) -> int:
        if not self.plugged:
            self.read(1 << 20)
        is_ack = data.startswith(b"\nA ")
        self._die_at("before-ack" if is_ack else "write")
        self.sent.append(data)
        self.rig.write(self._garble(data, True))
        if is_ack:
            self._die_at("after-ack")
        return len(data)

    def close(self) -> None:
        pass

    def _die_at(self, point: str) -> None:
        if self.kill == point:
            self.kill = ""
            raise HostKilled

    def _give_cues(self, rig: SimRig) -> None:
        while self._cues and self._cues[0][0] <= rig.t_ms:
            heapq.heappop(self._cues)[2]()

    def _garble(self, data: bytes, outward: bool) -> bytes:
        if not self.noise:
            return data
        random, lines = self._random, []
        for line in data.splitlines(keepends=True):
            if len(line) > 1 and random.random() < self.noise:
                at = random.randrange(len(line))
                late, self._echoes[outward] = self._echoes.get(outward, b""), line
                line = random.choice(
                    (
                        b"",
                        line + line,
                        line + late,
                        line[:at] + line[at + 1 :],
                        line[:at] + line[at : at + 1] + line[at:],
                        line[:at] + bytes([line[at] ^ 1 << random.randrange(8)]) + line[at + 1 :],
                        line[:at] + random.choice(JUNK) + line[at:],
                        random.randbytes(random.randrange(1, 60)) + line,
                    )
                )
            lines.append(line)
        return b"".join(lines)


class Witness:
    """Sees every record that reaches the flash, how old those were that did not, and the rig's true state."""

    def __init__(self, rig: SimRig) -> None:
        self.flashed: dict[int, str] = {}
        self.rewritten: list[int] = []  # numbers that were given a second meaning
        self.oldest_lost_s = 0.0
        self.passed: set[str] = set()  # limits of the rig that the true state went beyond
        self.least_free = rig.flash.free()
        self._rig = rig
        self._writes = rig.flash.writes
        self._sizes: dict[str, int] = {}
        self._made_ms: dict[int, int] = {}  # records that are not yet in flash
        self._seq = 0
        self._board: Controller | None = rig.controller
        self._limits = [
            (name, sensor["max"])
            for name, sensor in rig.config["sensors"].items()
            if "max" in sensor and name in rig.sensors
        ]
        rig.watchers.append(self._watch)

    def _watch(self, rig: SimRig) -> None:
        if rig.flash.writes != self._writes:
            self._writes = rig.flash.writes
            self._read_flash()
        board = rig.controller
        if board is not self._board:
            if self._made_ms:
                self.oldest_lost_s = max(self.oldest_lost_s, (rig.t_ms - min(self._made_ms.values())) / 1000)
            self._board, self._made_ms, self._seq = board, {}, max(self.flashed, default=0)
        while board and board.engine and self._seq < board.engine.seq:
            self._seq += 1
            if self._seq not in self.flashed:
                self._made_ms[self._seq] = rig.t_ms
        truth = rig.plant.truth
        self.passed.update(name for name, most in self._limits if truth[name] > most)

    def _read_flash(self) -> None:
        self.least_free = min(self.least_free, self._rig.flash.free())
        for name, data in self._rig.flash.files.items():
            if name[0] == "j" and len(data) != self._sizes.get(name):
                fresh = data[data.rfind(b"\n", 0, self._sizes.get(name, 0)) + 1 :]
                self._sizes[name] = len(data)
                for kind, seq, rest in filter(None, map(wire.decode, fresh.split(b"\n")[:-1])):
                    if self.flashed.setdefault(seq, f"{kind} {rest}") != f"{kind} {rest}":
                        self.rewritten.append(seq)
                    self._made_ms.pop(seq, None)

    def differences(self, path: Path) -> list[str]:
        """How the log departs from the board's records: nothing, if each arrived exactly once and unchanged."""
        with Log(path) as log:
            logged = [(e.seq, f"{e.kind} {e.t} {e.body}") for e in log.entries() if e.seq is not None]
        found = [f"record {seq} had two meanings" for seq in self.rewritten]
        if [seq for seq, _ in logged] != list(range(1, len(self.flashed) + 1)):
            found.append(f"the log has {len(logged)} records, and the board made {len(self.flashed)}")
        return found + [f"record {seq} differs" for seq, line in logged if self.flashed.get(seq or 0) != line]
