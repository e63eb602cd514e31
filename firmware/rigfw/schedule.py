"""When a step's readings are due."""

from soilcore.criteria import Criterion

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Schedule:
    def __init__(self, read: "dict[str, Any]", rules: "list[Criterion]", settle_ms: int) -> None:
        """`settle_ms`: how long until the sensors that the criteria use have all converted again."""
        self._at: list[int] = sorted(read.get("at", ()))
        self._every: int = min([read["every"]] + [rule.interval() for rule in rules if rule.interval()])
        self._change: list[list[Any]] = [[name, by, 0] for name, by in read.get("change", {}).items()]
        self._wishes = [rule.wants for rule in rules if type(rule).wants is not Criterion.wants]
        self._settle_ms = settle_ms
        self._last = self._next = 0
        self.extra_ms: int = read.get("extra", 0)
        self.idle_ms: int = read["every"]

    def due(self, stage_t: int, values: "dict[str, int]", tick_ms: int) -> bool:
        """Whether to read now. A reading that the next tick would make late is taken on this one."""
        if stage_t + tick_ms > self._next or (self._at and stage_t >= self._at[0]):
            return True
        if stage_t - self._last < self._settle_ms:
            return False
        for name, by, then in self._change:
            if not -by < values[name] - then < by:
                return True
        for wants in self._wishes:  # noqa: SIM110 - a generator would allocate on every tick
            if wants(stage_t, values):
                return True
        return False

    def taken(self, stage_t: int, values: "dict[str, int]") -> None:
        self._last, self._next = stage_t, stage_t + self._every
        while self._at and self._at[0] <= stage_t:
            self._at.pop(0)
        for entry in self._change:
            entry[2] = values[entry[0]]
