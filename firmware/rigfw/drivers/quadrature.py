"""A quadrature scale, counted by hardware and read once a tick."""

from rigfw.hal import Sensor
from rigfw.ports.base import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring

_SKIP_WEIGHT = 25  # ticks for which a skipped state counts against the scale


class Scale(Sensor):
    """A scale that is unplugged merely stands still; the controller finds that by comparing it with the motor."""

    def __init__(self, counter: Counter) -> None:
        self.fault = ""
        self._counter = counter
        self._doubt = 0
        self._given = False

    def read(self) -> "int | None":
        if self._given:
            self._given = False
            return None
        counts = self._counter.value()
        if self._counter.skipped():
            # One skipped state costs two counts. Several mean a short between the lines, or noise on both.
            self._doubt = min(self._doubt + _SKIP_WEIGHT, 4 * _SKIP_WEIGHT)
            if self._doubt > 2 * _SKIP_WEIGHT:
                self.fault = "dead"
        elif self._doubt:
            self._doubt -= 1
            if not self._doubt:
                self.fault = ""
        if self.fault:
            return None
        self._given = True
        return counts


def make(part: "Part", wiring: "Wiring") -> Sensor:
    return Scale(wiring.chip.quadrature(part["a"], part["b"]))
