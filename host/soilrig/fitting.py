"""Lines, peaks and straight parts of measured curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from soilcore.formulas import fits
from soilrig.readings import Floats

POOR_FIT_R2 = 0.95


class Line(NamedTuple):
    slope: float
    intercept: float
    r2: float

    def at(self, x: ArrayLike) -> Floats:
        return self.intercept + self.slope * np.asarray(x, dtype=np.float64)


def fit_line(x: Floats | Sequence[float], y: Floats | Sequence[float]) -> Line | None:
    """Least squares of y on x, over the pairs that are finite. None unless there are two different x."""
    xs, ys = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    known = np.isfinite(xs) & np.isfinite(ys)
    xs, ys = xs[known], ys[known]
    if len(xs) < 2:
        return None
    dx, dy = xs - xs.mean(), ys - ys.mean()
    moments = (xs.mean(), ys.mean(), (dx * dx).mean(), (dx * dy).mean(), (dy * dy).mean())
    found = fits.line_from_moments(*map(float, moments))
    return Line(*found) if found else None


class Peak(NamedTuple):
    """A place on a curve: `share` of the way from `row` to the next one."""

    row: int
    share: float
    rising: bool  # the curve had not turned down by the limit, or by its last reading

    def of(self, column: Floats) -> float:
        """Any column's value at this place."""
        here = float(column[self.row])
        return here + self.share * (float(column[self.row + 1]) - here) if self.share else here


def peak_up_to(along: Floats, values: Floats, limit: float) -> Peak | None:
    """The largest value before `along` first passes `limit`, interpolated at the limit if it is still rising."""
    beyond = np.flatnonzero(along > limit)
    end = int(beyond[0]) if len(beyond) else len(along)
    if not np.isfinite(values[:end]).any():
        return None
    row = int(np.nanargmax(values[:end]))
    if end < len(along):
        at_limit = Peak(end - 1, float((limit - along[end - 1]) / (along[end] - along[end - 1])), True)
        if at_limit.of(values) >= values[row]:
            return at_limit
    return Peak(row, 0.0, row == len(along) - 1)


def straight_part(
    x: Floats, y: Floats, tolerance: float = 0.02, least: int = 3, begins_below: float = np.inf
) -> slice | None:
    """The rows of a rising curve's straight part: of the runs that are straight, the one that rises furthest.

    A run is straight if its residuals' root mean square is within `tolerance` of the spread of its y, once the
    readings' own scatter is allowed for. So a bedding toe and the bend to failure both stay out.
    It has `least` readings or more, and its first y is under `begins_below`.
    """
    count = len(x)
    if count < least:
        return None
    dx, dy = x - x.mean(), y - y.mean()
    sums = [np.concatenate(([0.0], np.cumsum(v))) for v in (dx, dy, dx * dx, dx * dy, dy * dy)]
    ends = np.unique(np.linspace(0, count, min(count + 1, 120)).round().astype(int))
    first, last = (grid.ravel() for grid in np.meshgrid(ends, ends))
    allowed = (last - first >= least) & (y[np.minimum(first, count - 1)] < begins_below)
    first, last = first[allowed], last[allowed]
    size = last - first
    mx, my, xx, xy, yy = ((total[last] - total[first]) / size for total in sums)
    xx, xy, yy = xx - mx * mx, xy - mx * my, yy - my * my
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = xy / xx
        noise = _scatter(y) ** 2 + (slope * _scatter(x)) ** 2
        straight = (slope > 0) & (yy - slope * xy <= tolerance**2 * yy + np.minimum(noise, 0.05 * yy))
    if not straight.any():
        return None
    best = int(np.argmax(np.where(straight, slope * (x[last - 1] - x[first]), -np.inf)))
    return slice(int(first[best]), int(last[best]))


def _scatter(values: Floats) -> float:
    """One standard deviation of the noise on a smooth series; zero where there are too few readings to tell."""
    if len(values) < 20:
        return 0.0
    # Third differences of white noise have 20 times its variance; 1.4826 turns a median into a deviation.
    return float(1.4826 * np.median(np.abs(np.diff(values, 3))) / np.sqrt(20))
