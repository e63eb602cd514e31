"""A Mitutoyo Digimatic gauge. Its counts are 100 nm, whether it shows millimetres or inches."""

from machine import Pin

from rigfw.hal import Sensor
from rigfw.ports.base import Words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring

_FRAME_MS = 160  # from a request to the end of its frame, on a sound gauge
_COUNTS_PER_UNIT = (10_000, 254_000, 10_000, 10_000, 10_000, 254_000, 254_000, 254_000)  # by the 13th digit


def decode(first: int, second: int) -> "int | None":
    """Thirteen digits of four bits: FFFF, the sign, six decimal digits, the decimal places and the unit."""
    sign, places, unit = first >> 16 & 15, second >> 18 & 15, second >> 22
    if first & 0xFFFF != 0xFFFF or sign & 7 or places > 5 or unit > 7:
        return None
    digits = first >> 20 | (second & 0x3FFFF) << 6
    number = 0
    for _ in range(6):
        if digits & 15 > 9:
            return None
        number = number * 10 + (digits & 15)
        digits >>= 4
    scale: int = 10**places
    counts = (number * _COUNTS_PER_UNIT[unit] + scale // 2) // scale
    return -counts if sign else counts


class Gauge(Sensor):
    def __init__(self, words: Words, request: Pin, request_level: int, patience: int, frame: int) -> None:
        """`patience` is the number of ticks for which an answer is awaited, and `frame` the most that one lasts."""
        self.fault = ""
        self._words = words
        self._request = request
        self._level = request_level
        self._patience = patience
        self._frame = frame
        self._waited = 0  # ticks since the request; below 1, the line rests
        self._failures = 0
        self._first: int | None = None

    def read(self) -> "int | None":
        self._waited += 1
        if self._waited < 1:
            return None
        if self._waited == 1:
            self._words.restart()
            while self._words.get() is not None:
                pass
            self._first = None
            self._request.value(self._level)
            return None
        if self._first is None:
            self._first = self._words.get()
            if self._first is not None:
                self._request.value(1 - self._level)  # a request that stays on would start another frame
                self._waited = max(2, self._patience - self._frame)
        if self._first is not None:
            second = self._words.get()
            if second is not None:
                return self._finish(decode(self._first, second))
        return self._finish(None) if self._waited > self._patience else None

    def _finish(self, counts: "int | None") -> "int | None":
        self._request.value(1 - self._level)
        # A long tick can leave the request on for a second frame. That one must end before the next can be read.
        self._waited = -2 if counts is not None else -self._frame
        self._failures = 0 if counts is not None else self._failures + 1
        self.fault = "dead" if self._failures >= 3 else ""
        return counts


def make(part: "Part", wiring: "Wiring") -> Sensor:
    level = part.get("request_level", 0)
    request = Pin(part["request"], Pin.OUT if level else Pin.OPEN_DRAIN, value=1 - level)
    words = wiring.chip.digimatic(part["clock"], part["data"])
    return Gauge(words, request, level, wiring.ticks(max(600, 2 * part.get("period_ms", 0))), wiring.ticks(_FRAME_MS))
