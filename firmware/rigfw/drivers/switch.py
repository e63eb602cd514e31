"""A limit switch or stop button, normally closed to ground, so that a cut wire trips it too."""

from time import sleep_us

from machine import Pin

from rigfw.hal import Switch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part, Wiring

_SPIKE_US = 100  # motor cables induce shorter pulses than this


class PinSwitch(Switch):
    def __init__(self, pin: int) -> None:
        self._level = Pin(pin, Pin.IN, Pin.PULL_UP).value

    def tripped(self) -> bool:
        if not self._level():
            return False
        sleep_us(_SPIKE_US)
        return bool(self._level())


def make(part: "Part", wiring: "Wiring") -> Switch:
    return PinSwitch(part["pin"])
