"""Least squares."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# A spread this small against the values themselves is rounding error, and defines no line.
_LEAST_SPREAD = 1e-20


def line(x: "Sequence[float]", y: "Sequence[float]") -> "tuple[float, float, float] | None":
    """Slope, intercept and R² of y on x. None unless there are two different x."""
    count = len(x)
    if count < 2:
        return None
    mean_x, mean_y = sum(x) / count, sum(y) / count
    xx = xy = yy = 0.0
    for a, b in zip(x, y):
        a, b = a - mean_x, b - mean_y
        xx, xy, yy = xx + a * a, xy + a * b, yy + b * b
    return line_from_moments(mean_x, mean_y, xx / count, xy / count, yy / count)


def line_from_moments(
    mean_x: float, mean_y: float, xx: float, xy: float, yy: float
) -> "tuple[float, float, float] | None":
    """The same line from the means, the variances and the covariance."""
    if not xx > _LEAST_SPREAD * mean_x * mean_x:
        return None
    slope = xy / xx
    level = not yy > _LEAST_SPREAD * mean_y * mean_y
    return slope, mean_y - slope * mean_x, 1.0 if level else min(1.0, slope * xy / yy)


def slope_through_origin(x: "Sequence[float]", y: "Sequence[float]") -> "float | None":
    """The k of y = kx. None if every x is zero."""
    xx = sum(a * a for a in x)
    return sum(a * b for a, b in zip(x, y)) / xx if xx else None
