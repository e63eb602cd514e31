"""Run a programme on the simulated rig with no log, to try it out or to measure the rig against its true state."""

import json
from base64 import b64encode
from binascii import crc32
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from soilcore import programme as form
from soilcore import wire
from soilrig.sim.plant import Bench
from soilrig.sim.rig import SimRig


@dataclass(frozen=True)
class Record:
    seq: int
    t: int
    event: dict[str, Any] | None = None
    counts: list[int | None] | None = None
    judged: bool = False


class Trial:
    """The least of a host: it speaks the wire format to a SimRig, and keeps the records in memory."""

    def __init__(self, rig: SimRig) -> None:
        self.rig = rig
        self.records: list[Record] = []
        self.test = ""
        self._splitter = wire.Splitter()
        self._replies: dict[int, dict[str, Any]] = {}
        self._id = self._boot = 0

    def command(self, do: str, **arguments: Any) -> dict[str, Any]:
        """The reply, be it a refusal. After a reset, it greets the board again and follows the test."""
        while True:
            reply = self._ask(do, arguments)
            if reply is not None and reply.get("error") != "stale":
                return reply
            if hello := self._ask("hello", {}):
                self._boot, self._id = hello["boot"], max(self._id, hello["next"])
                if self.test:
                    self._ask("follow", {"test": self.test, "after": len(self.records)})

    def start(self, programme: dict[str, Any]) -> None:
        data = form.pack(programme)
        for at in range(0, len(data), wire.CHUNK):
            self.command("put", at=at, data=b64encode(data[at : at + wire.CHUNK]).decode())
        test = f"trial{self._id}"
        if refusal := self.command("start", test=test, crc=crc32(data)):
            raise ValueError(f"the rig refused to start: {refusal}")
        self.test, self.records = test, []
        self.command("follow", test=test, after=0)

    def run(self, seconds: float = 100 * 86400, until: Callable[[], object] = lambda: False) -> None:
        """Run, answering prompts, until the test ends or cannot go on, `until()` holds, or the time is up."""
        rig = self.rig
        end_ms = rig.t_ms + seconds * 1000
        while rig.t_ms < end_ms and not until():
            self._tick()
            board = rig.controller
            if board is None or board.waking:
                continue
            if board.link.boot != self._boot:
                self.command("follow", test=self.test, after=len(self.records))
            judge = board.engine.judge if board.engine else None
            if judge is None or (judge.state in ("alarm", "waiting") and self._has_all()):
                return
            if judge.state == "running" and judge.next is None and "prompt" in judge.stage:
                self.command("answer", prompt=judge.stage["prompt"])

    def events(self, name: str) -> list[dict[str, Any]]:
        return [r.event | {"seq": r.seq, "t": r.t} for r in self.records if r.event and r.event["event"] == name]

    def _has_all(self) -> bool:
        board = self.rig.controller
        return board is not None and len(self.records) == board.journal.last

    def _ask(self, do: str, arguments: dict[str, Any]) -> dict[str, Any] | None:
        self._id += 1
        request = {"do": do, "boot": self._boot, "host": "trial", **arguments}
        self.rig.write(b"\n" + wire.encode("C", self._id, json.dumps(request)))
        for _ in range(50):
            self._tick()
            if self._id in self._replies:
                return self._replies.pop(self._id)
        return None

    def _tick(self) -> None:
        self.rig.tick()
        if not self.rig.in_waiting:
            return
        had = len(self.records)
        for line in self._splitter.feed(self.rig.read(self.rig.in_waiting)):
            if (message := wire.decode(line)) is None:
                continue
            kind, number, rest = message
            if kind == "Y":
                self._replies[number] = json.loads(rest)
            elif number == len(self.records) + 1:
                self.records.append(_record(kind, number, rest))
        if len(self.records) > had:
            self.rig.write(wire.encode("A", len(self.records), self.test))


def _record(kind: str, seq: int, rest: str) -> Record:
    t, rest = rest.split(" ", 1)
    if kind == "E":
        return Record(seq, int(t), event=json.loads(rest))
    return Record(seq, int(t), counts=[int(c) if c else None for c in rest[2:].split(",")], judged=rest[0] == "c")


def run_programme(
    bench: Bench,
    programme: dict[str, Any],
    watch: Callable[[SimRig], None] | None = None,
    longest_tick_ms: int | None = None,
    seed: int = 0,
) -> Trial:
    """Run it to its end, or to an alarm. `watch` sees the rig after every tick; `rig.plant.truth` is its true state."""
    rig = SimRig(bench, seed=seed)
    rig.longest_tick_ms = longest_tick_ms or rig.longest_tick_ms
    trial = Trial(rig)
    trial.start(programme)
    if watch:
        rig.watchers.append(watch)
    trial.run()
    if rig.crashes:
        raise RuntimeError(f"the firmware crashed:\n{rig.crashes[0]}")
    return trial
