"""The recent past of a stream, in a fixed number of points."""

from soilcore.criteria import Despiker


class Window:
    """Despiked means of a value, in about `parts` buckets over the last `span` of x (time, or a displacement)."""

    def __init__(self, span: int, parts: int) -> None:
        self.span = span
        self.width = max(1, span // parts)
        self.clear()

    def clear(self) -> None:
        self.points: list[tuple[int, int]] = []
        self._xs, self._values = Despiker(), Despiker()
        self._closed_at: int | None = None
        self._x_sum = self._value_sum = self._count = 0

    def add(self, raw_x: int, raw_value: int) -> bool:
        """Take a reading, and say whether it made a new point."""
        x, value = self._xs.feed(raw_x), self._values.feed(raw_value)
        if x is None or value is None:
            return False
        self._x_sum += x
        self._value_sum += value
        self._count += 1
        if self._closed_at is not None and x - self._closed_at < self.width:
            return False
        points = self.points
        mean_x = self._x_sum // self._count
        if not points or mean_x > points[-1][0]:
            points.append((mean_x, self._value_sum // self._count))
        self._closed_at = x
        self._x_sum = self._value_sum = self._count = 0
        while len(points) > 2 and points[-1][0] - points[1][0] >= self.span:
            points.pop(0)
        return True

    def covered(self) -> int:
        return self.points[-1][0] - self.points[0][0] if self.points else 0

    def ago(self, back: int) -> int:
        """The value `back` before the newest point, interpolated; the oldest value if that is earlier still."""
        points = self.points
        x = points[-1][0] - back
        for index in range(len(points) - 1, 0, -1):
            x0, value0 = points[index - 1]
            if x0 <= x:
                x1, value1 = points[index]
                return value0 + (value1 - value0) * (x - x0) // (x1 - x0)
        return points[0][1]
