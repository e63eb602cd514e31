"""The end of primary consolidation by the root-time construction (GOST R 71042-2023, 8.1.3.4).

Times are in ms since the load went on, and x is √(100 t).
"""

from soilcore.formulas.integer_fit import Line, root

# The straight part lies between these hundredths of the abscissa at t90: from 15 % to 55 % of consolidation.
_STRAIGHT_FROM, _STRAIGHT_TO, _SPARSE_TO = 14, 54, 68
_MOST_PASSES = 10
# A straight part whose points stray by more than this fraction of the primary settlement is not one.
_STRAY = 16
# Without secondary compression the curve only approaches d100. At 3·t90 consolidation is 99.8 % complete.
LATEST_T100_OVER_T90 = 3


def abscissa(t: int) -> int:
    return root(100 * t)


def moment(x: int) -> int:
    return x * x // 100


class Curve:
    """A settlement curve as the means over spans of time that grow by a fifth each: 100 points hold a year."""

    def __init__(self) -> None:
        self.xs: list[int] = []
        self.ds: list[int] = []
        self._until = 0
        self._count = self._sum_x = self._sum_d = 0

    def add(self, t: int, settlement: int) -> None:
        if t >= self._until:
            self.close()
            self._until = t + t // 5 + 100
        self._count += 1
        self._sum_x += abscissa(t)
        self._sum_d += settlement

    def close(self) -> None:
        """Make a point of the readings that are not yet in one."""
        if self._count:
            self.xs.append(self._sum_x // self._count)
            self.ds.append(self._sum_d // self._count)
            self._count = self._sum_x = self._sum_d = 0


class Construction:
    """The construction on one straight part. What the curve has not reached yet is zero."""

    def __init__(self, curve: Curve, first: int, last: int) -> None:
        xs, ds = curve.xs, curve.ds
        self.first, self.last = first, last
        self.line = line = Line(xs, ds, first, last)
        self.rising = line.rise > 0
        self.d0 = self.x90 = self.d90 = self.d100 = self.t100 = 0
        self.capped = False
        if not self.rising:
            return
        self.d0 = d0 = line.at(0)
        # The line with abscissae 1.15 times larger. Its last crossing counts: noise can make earlier ones.
        slope = (line.rise * 100 << 10) // (line.run * 115)
        row, below = len(xs) - 1, 0
        while row >= first:
            above = ds[row] - d0 - (slope * xs[row] >> 10)
            if above >= 0:
                break
            row, below = row - 1, -above
        if row < first or not below:
            return
        self.x90 = xs[row] + (xs[row + 1] - xs[row]) * above // (above + below)
        self.d90 = d0 + (slope * self.x90 >> 10)
        self.d100 = d0 + (self.d90 - d0) * 10 // 9
        self._read_t100(curve, row + 1)

    def _read_t100(self, curve: Curve, row: int) -> None:
        xs, ds = curve.xs, curve.ds
        latest = LATEST_T100_OVER_T90 * moment(self.x90)
        while row < len(xs) and ds[row] < self.d100:
            row += 1
        if row < len(xs):
            gain = max(1, ds[row] - ds[row - 1])
            x = xs[row] - (xs[row] - xs[row - 1]) * min(gain, ds[row] - self.d100) // gain
            self.t100 = moment(max(x, self.x90))
        if self.t100 > latest or (not self.t100 and moment(xs[-1]) >= latest):
            self.t100, self.capped = latest, True


class Search:
    """Finds the straight part: it sets t90, and t90 says where it should lie. Each `advance` is one pass.

    In the end `result` is the construction, or None for a curve with no usable shape. `least` is the smallest
    primary settlement that can be told from noise.
    """

    def __init__(self, curve: Curve, least: int, least_points: int) -> None:
        self.result: Construction | None = None
        self._curve, self._least, self._least_points = curve, least, least_points
        self._tried: list[tuple[int, int]] = []
        self._x90 = 0
        if curve.ds and curve.ds[-1] - curve.ds[0] >= least:
            half = (curve.ds[0] + curve.ds[-1]) // 2
            self._x90 = 2 * next(x for x, d in zip(curve.xs, curve.ds) if d >= half)

    def advance(self) -> bool:
        """Whether the search is over."""
        first, last = self._row(_STRAIGHT_FROM), self._row(_STRAIGHT_TO)
        if last - first < self._least_points:
            first, last = 0, min(self._least_points + first, self._row(_SPARSE_TO))
        if last - first < self._least_points:
            self.result = None
            return True
        if (first, last) not in self._tried and len(self._tried) < _MOST_PASSES:
            self._tried.append((first, last))
            self.result = Construction(self._curve, first, last)
            self._x90 = self.result.x90
            if self._x90:
                return False
        if self.result is not None and not self._usable(self.result):
            self.result = None
        return True

    def _row(self, hundredths: int) -> int:
        xs, edge, row = self._curve.xs, self._x90 * hundredths // 100, 0
        while row < len(xs) and xs[row] < edge:
            row += 1
        return row

    def _usable(self, made: Construction) -> bool:
        xs, ds = self._curve.xs, self._curve.ds
        primary = (made.d100 if made.x90 else ds[-1]) - made.d0
        if not made.rising or primary < self._least:
            return False
        # Creep that is straight in log time draws the search to the first points, and does not flatten afterwards.
        if made.x90 and 100 * xs[0] > _STRAIGHT_FROM * made.x90:
            tenfold = min(self._row(316), len(xs) - 1)
            if 2 * (ds[tenfold] - made.d90) > made.d90 - made.d0:
                return False
        return all(abs(ds[row] - made.line.at(xs[row])) * _STRAY <= primary for row in range(made.first, made.last))
