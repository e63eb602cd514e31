"""Avia's HX711 bridge converter. The port clocks it; this checks what it sends."""

from micropython import const

from rigfw.hal import Sensor
from rigfw.ports.base import Words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring

_PULSES = {"A128": 25, "B32": 26, "A64": 27}  # datasheet, table 3
_SETTLING = const(4)  # conversions after power-up or a change of input: 50 ms at 80 Hz
_SIGN = const(0x800000)  # also the code for an input below the range
_HIGHEST = const(0x7FFFFF)
_TAIL = const(0xFFF)
_NEAR = const(2048)


class Hx711(Sensor):
    def __init__(self, words: Words, pulses: int, patience: int) -> None:
        """`patience` is the number of ticks without a conversion after which the chip counts as dead."""
        self.fault = ""
        self._words = words
        self._get = words.get
        self._extra = pulses - 24
        self._trailer = (1 << self._extra) - 1
        self._patience = patience
        self._quiet = -patience  # ticks since the last good word; power-up takes longer
        self._skip = _SETTLING
        self._last = self._before = 0  # the last two good values
        self._clipped = False

    def read(self) -> "int | None":
        word = self._get()
        while word is not None:
            # The 25th pulse pulls DOUT high. If it did not, the line is shorted or a clock edge was lost.
            if word & self._trailer == self._trailer:
                counts = (word >> self._extra ^ _SIGN) - _SIGN
                if self._skip:
                    self._skip -= 1
                elif counts == _HIGHEST or counts == -_SIGN:
                    if self._clipped:
                        self.fault = "saturated"
                        self._quiet = 0
                    self._clipped = True
                elif counts & _TAIL != _TAIL or self._expected(counts):
                    self.fault = ""
                    self._quiet = 0
                    self._clipped = False
                    self._before, self._last = self._last, counts
                    return counts
            word = self._get()
        self._quiet += 1
        if self._quiet > self._patience:
            self.fault = "dead"
            self._quiet = -self._patience
            self._skip = _SETTLING
            self._words.restart()
        return None

    def _expected(self, counts: int) -> bool:
        """A word cut short by a power-down or a loose wire ends in ones, as 2ⁿ − 1 does. So does a rare good one."""
        change = counts - self._last
        return not self.fault and min(abs(change), abs(change - self._last + self._before)) < _NEAR


def make(part: "Part", wiring: "Wiring") -> Sensor:
    pulses = _PULSES[part.get("input", "A128")]
    words = wiring.chip.hx711(part["clock"], part["data"], pulses)
    # After a glitch has reset it, the chip is silent for four periods, and needs a margin beyond those.
    return Hx711(words, pulses, wiring.ticks(8 * part.get("period_ms", 100)))
