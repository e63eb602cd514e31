"""A square root and least squares in integers, for criteria."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def root(value: int) -> int:
    """The square root, rounded down."""
    if value <= 0:
        return 0
    guess = 1
    while guess * guess < value:
        guess <<= 2
    while guess * guess > value:
        guess = (guess + value // guess) >> 1
    return guess


class Line:
    """Least squares of y on x over the rows from `first` to before `last`: y = (base + rise·x) / run.

    `run` is zero unless there are two different x.
    """

    def __init__(self, xs: "Sequence[int]", ys: "Sequence[int]", first: int, last: int) -> None:
        # Counting from the first point keeps the products small.
        count, x0, y0 = last - first, xs[first], ys[first]
        sx = sy = sxx = sxy = 0
        for row in range(first, last):
            x, y = xs[row] - x0, ys[row] - y0
            sx += x
            sy += y
            sxx += x * x
            sxy += x * y
        self.run = count * sxx - sx * sx
        self.rise = count * sxy - sx * sy
        self.base = sy * sxx - sx * sxy + y0 * self.run - x0 * self.rise

    def at(self, x: int) -> int:
        return (self.base + self.rise * x) // self.run
