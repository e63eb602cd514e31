"""A stage's mode for one axis: it turns the stage's clock into a target for a regulator."""

from rigfw.pacing import Pace
from rigfw.regulators import Drive, Hold, Track
from soilcore.integers import scale
from soilcore.judge import Judge, held_value
from soilcore.programme import LENGTHS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Mode:
    """The plain `move`, and the base of the others. `speed` is in the axis's units per second."""

    def __init__(self, axis: str, drive: Drive, judge: Judge) -> None:
        self.axis = axis
        self.sensor = judge.signals.names.index(drive.motor)  # it is updated when this channel is fresh
        self.speed = 0.0
        self.waited_ms = 0
        self.settled = True  # whether it is as near its target as its sensor can tell
        self._drive = drive
        self._signals = judge.signals
        self._rate = judge.rates.get(axis, 0)

    def update(self, stage_t: int, tick_ms: int) -> None:
        self._drive.follow(self._signals.values[self._drive.motor])
        self.speed = self._rate / 60


class AtRate(Mode):
    def __init__(self, axis: str, drive: Drive, judge: Judge, stage_t: int) -> None:
        super().__init__(axis, drive, judge)
        self._signal: str = judge.stage["axes"][axis]["signal"]
        rows = judge.programme.head["specimen"].get("compliance") if self._signal == "shortening" else None
        compliance = (rows[-1][1] - rows[0][1]) / (rows[-1][0] - rows[0][0]) if rows else 0.0
        speed = drive.config["speed"]
        self._loop = Pace(drive, self._rate, compliance, judge.signals) if self._rate else Track(drive, speed)
        self.sensor = judge.signals.names.index(self._loop.sensor)
        self._target = judge.signals.values[self._signal]
        self._t = stage_t
        self._carry = 0
        self._per_ms = divmod(self._rate, 60_000)
        self._update = self._loop.update

    def update(self, stage_t: int, tick_ms: int) -> None:
        dt_ms, self._t = stage_t - self._t, stage_t
        whole, part = self._per_ms
        carry = self._carry + part * dt_ms
        self._target = target = self._target + whole * dt_ms + carry // 60_000
        self._carry = carry % 60_000
        values, loop = self._signals.values, self._loop
        length = values[self._signal]
        self._update(target - length, length, values, self.waited_ms, tick_ms)
        self.speed, self.settled = loop.speed, loop.settled


class Held(Mode):
    def __init__(self, axis: str, drive: Drive, judge: Judge, stage_t: int) -> None:
        super().__init__(axis, drive, judge)
        self._mode: dict[str, Any] = judge.stage["axes"][axis]
        most = self._mode["speed"] / 60 if "speed" in self._mode else drive.config["speed"]
        signal = self._mode["signal"]
        self._loop = Track(drive, most) if signal in LENGTHS.get(axis, ()) else Hold(drive, most)
        self.sensor = judge.signals.names.index(self._loop.sensor)
        self._stress = signal.endswith("_stress")
        self._to = judge.targets[axis]
        self._from = held_value(self._mode, judge.signals.values)
        self._since = stage_t
        self._ramp_ms: int = self._mode.get("ramp", 0)

    def update(self, stage_t: int, tick_ms: int) -> None:
        signals, loop = self._signals, self._loop
        target = self._to
        if self._ramp_ms and stage_t - self._since < self._ramp_ms:
            target = self._from + scale(stage_t - self._since, target - self._from, self._ramp_ms)
        value = held_value(self._mode, signals.values)
        error = target - value
        if isinstance(loop, Track):
            loop.update(error, value, signals.values, self.waited_ms, tick_ms)
        else:
            path = signals.values[self._mode["signal"]] - value
            target += path
            if self._stress:
                area_mm2 = (signals.area if self.axis == "axial" else signals.first_area) // 1000
                error, target = scale(error, area_mm2, 1000), scale(target, area_mm2, 1000)
                path = scale(path, area_mm2, 1000)
            loop.update(error, target, path, signals.values, self.waited_ms, tick_ms)
        self.speed, self.settled = loop.speed, loop.settled


class Pumped(Held):
    """A pump holds the cell's pressure. It makes way for the rod, and makes up for what the back pump draws off.

    Left to feedback alone, two pumps would work against each other through a soft, permeable specimen.
    """

    def __init__(self, drive: Drive, judge: Judge, stage_t: int, speeds: "dict[str, float]") -> None:
        super().__init__("cell", drive, judge, stage_t)
        self.sensor = judge.signals.names.index(drive.motor)  # it keeps step with the others on every tick
        self._pressure: int | None = None
        self._unseen_ms = 0
        self._speeds = speeds
        self._rod_mm2: int = judge.programme.head["specimen"].get("rod_area", 0) // 1000
        self._drained = "back" in speeds and judge.valves.get("drain", False)

    def update(self, stage_t: int, tick_ms: int) -> None:
        values, speeds = self._signals.values, self._speeds
        self._unseen_ms += self.waited_ms
        if values["cell_pressure"] != self._pressure or self._unseen_ms > 2 * self._loop.period_ms:
            self._pressure, self.waited_ms, self._unseen_ms = values["cell_pressure"], self._unseen_ms, 0
            self._drive.helped = scale(values.get("axial_motor", 0), self._rod_mm2, 1000)
            if self._drained:
                self._drive.helped += values["back_motor"]
            super().update(stage_t, tick_ms)
        self.speed = self._loop.speed - speeds.get("axial", 0) * self._rod_mm2 / 1000
        if self._drained:
            self.speed -= speeds["back"]


def make(axis: str, drive: Drive, judge: Judge, stage_t: int, speeds: "dict[str, float]") -> Mode:
    """`speeds` are those of all the axes, kept up to date by the engine."""
    kind = judge.stage["axes"][axis]["mode"]
    if kind == "move":
        return Mode(axis, drive, judge)
    if axis == "cell" and drive.config.get("kind") != "regulator":
        return Pumped(drive, judge, stage_t, speeds)
    return AtRate(axis, drive, judge, stage_t) if kind == "rate" else Held(axis, drive, judge, stage_t)
