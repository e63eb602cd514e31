"""The replies to `status` that a host asks for several times a second, as JSON in bytes (docs/wire.md).

`json.dumps` would take a quarter of a tick over them. Most of a reply seldom changes, so that part is kept as text
until it does, and only the numbers are written each time.
"""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rigfw.controller import Controller

_PROGRESS = b'{"t":%d,"stage_t":%d,"last":%d,"acked":%d,"oldest":%d,"free":%d,"heap":%d,'
_PLACE = ("state", "alarm", "stage", "name", "step", "prompt", "test", "id")
_NO_STAGE = (None, None, 0, None)


def _text(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def _blanks(names: "list[str]", null: "list[str]") -> bytes:
    """An object's members, as a format with a `%d` for each that is not null."""
    return b",".join([_text(name).replace(b"%", b"%%") + (b":null" if name in null else b":%d") for name in names])


class Status:
    def __init__(self, board: "Controller") -> None:
        self._board = board
        self._switches = [switch.tripped for switch in board.hardware.switches.values()]
        self._place: tuple[Any, ...] = ()  # what `_place_text` says
        self._scene: tuple[Any, ...] = ()  # what `_live_format` and `_scene_text` were made for
        self._place_text = self._live_format = self._scene_text = b""
        self._shown: list[str] = []  # the signals in `_live_format`

    def summary(self) -> bytes:
        board = self._board
        engine, journal, test = board.engine, board.journal, board.test
        state, alarm, t, stage_t = "done" if test else "idle", board.alarm, 0, 0
        stage: tuple[Any, ...] = _NO_STAGE
        if engine and board.busy:
            judge = engine.judge
            state = "waiting" if board.waking else "running" if judge.state == "done" else judge.state
            alarm, t = judge.alarm, engine.t
            if judge.index >= 0:
                prompt = judge.stage.get("prompt") if judge.next is None and judge.state != "done" else None
                stage, stage_t = (judge.index, judge.stage["name"], judge.step, prompt), judge.stage_t(t)
        place = (state, alarm) + stage + (test.get("test"), test.get("id"))
        if place != self._place:
            self._place, self._place_text = place, _text(dict(zip(_PLACE, place)))[1:]
        numbers = t, stage_t, journal.last, journal.acked, journal.oldest(), journal.free, board.hardware.heap_free
        return _PROGRESS % numbers + self._place_text

    def live(self) -> bytes:
        board = self._board
        senses, signals = board.senses, board.signals()
        counts, values = senses.counts, signals.values
        dark = []
        if None in counts:
            dark = [name for name, count in zip(senses.names, counts) if count is None]
            counts = [count for count in counts if count is not None]
        tripped = [read() for read in self._switches]
        if (signals, board.busy, dark, senses.faults, tripped, board.valves) != self._scene:
            self._scene = (signals, board.busy, dark, senses.faults, tripped, dict(board.valves))
            names = signals.available() if board.busy else senses.names
            self._shown = [name for name in names if not (dark and set(dark) & set(signals.sensors(name)))]
            members = _blanks(senses.names, dark), _blanks(self._shown, [])
            self._live_format = b'{"counts":{%s},"values":{%s},' % members
            switches = dict(zip(board.hardware.switches, tripped))
            self._scene_text = _text({"faults": senses.faults, "switches": switches, "valves": board.valves})[1:]
        return self._live_format % tuple(counts + [values[name] for name in self._shown]) + self._scene_text
