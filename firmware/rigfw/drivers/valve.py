"""A solenoid valve on one output."""

from machine import Pin

from rigfw.hal import Valve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring


class PinValve(Valve):
    def __init__(self, pin: int, open_level: int) -> None:
        self._open_level = open_level
        self._pin = Pin(pin, Pin.OUT, value=1 - open_level)

    def set(self, is_open: bool) -> None:
        self._pin.value(self._open_level if is_open else 1 - self._open_level)


def make(part: "Part", wiring: "Wiring") -> Valve:
    return PinValve(part["pin"], part.get("open_level", 1))
