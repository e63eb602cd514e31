"""`steady`: a signal grows at a constant or a rising rate."""

from soilcore.criteria import Criterion, Despiker, positive
from soilcore.formulas.creep import last_growths, undamped

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_POINTS_PER_WINDOW = 8


class Trace:
    """A signal over the last `windows` windows, without spikes, in a few points. The last is the newest."""

    def __init__(self, window: int, windows: int) -> None:
        self.times: list[int] = []
        self.values: list[int] = []
        self._spacing = window // _POINTS_PER_WINDOW
        self._most = windows * _POINTS_PER_WINDOW + 2
        self._despiker = Despiker()
        self._previous_t = 0

    def add(self, t: int, value: int) -> None:
        middle, middle_t = self._despiker.feed(value), self._previous_t
        self._previous_t = t
        if middle is None:
            return
        times, values = self.times, self.values
        if len(times) > 1 and times[-1] - times[-2] < self._spacing:
            times[-1], values[-1] = middle_t, middle
            return
        times.append(middle_t)
        values.append(middle)
        if len(times) > self._most:
            del times[0], values[0]


class Rule(Criterion):
    def __init__(self, spec: "dict[str, Any]") -> None:
        super().__init__(spec)
        self._signal = spec["signal"]
        self._window, self._within = positive(spec, "window"), positive(spec, "within")
        self._least = spec["least"]
        if not isinstance(self._least, int) or self._least < 0:
            raise ValueError("least must be an integer, zero or more")
        self.gap()

    def gap(self) -> None:
        self._trace = Trace(self._window, 3)
        self._growths: list[int] | None = None

    def feed(self, t: int, values: "dict[str, int]") -> bool:
        self._trace.add(t, values[self._signal])
        self._growths = last_growths(self._trace.times, self._trace.values, self._window)
        return self._growths is not None and undamped(self._growths, self._within, self._least)

    def evidence(self) -> "dict[str, Any]":
        evidence = {"signal": self._signal, "needs": self._least, "window": self._window}
        if self._growths is not None:
            evidence["value"] = self._growths[2]
            evidence["growths"] = self._growths
        return evidence
