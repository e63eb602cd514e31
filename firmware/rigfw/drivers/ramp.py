"""What motors and regulators share: the speed and acceleration limits, and the count of steps that are owed."""

from time import ticks_diff, ticks_ms

from rigfw.hal import Axis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.drivers import Part

_CRUMB = 1 / 256


class Ramp(Axis):
    def __init__(self, part: "Part", tick_ms: int) -> None:
        per_step = abs(part["per_step"])
        self._top: float = part["speed"] / per_step
        self._jump: float = part["accel"] / per_step * tick_ms / 1000
        self._tick_ms = tick_ms
        self._tick_s = tick_ms / 1000
        self._rate = 0.0  # steps/s since the last call
        self._owed = 0.0  # steps asked for up to the next tick, and not yet made
        self._crumbs = 0.0  # summed apart: single precision would round a very slow rate away
        self._then = ticks_ms()
        self._lease_ms = 0

    def _advance(self, wanted: float, lease_ms: int) -> float:
        """Take the rate for the coming tick, and owe its steps."""
        now = ticks_ms()
        rate = self._rate
        crumbs = self._crumbs
        if rate:
            passed_ms = ticks_diff(now, self._then)
            if passed_ms > self._lease_ms:
                crumbs += rate * (self._lease_ms - self._tick_ms) / 1000
                rate = 0.0  # the pulses ran out, so the motor starts from rest
            elif passed_ms != self._tick_ms:
                crumbs += rate * (passed_ms - self._tick_ms) / 1000
        if wanted != rate:
            if abs(wanted - rate) > self._jump:
                wanted = rate + self._jump if wanted > rate else rate - self._jump
            rate = wanted if abs(wanted) <= self._top else self._top if wanted > 0 else -self._top
        crumbs += rate * self._tick_s
        if abs(crumbs) > _CRUMB:
            self._owed += crumbs
            crumbs = 0.0
        self._crumbs = crumbs
        self._rate = rate
        self._then = now
        self._lease_ms = lease_ms
        return rate

    def halt(self) -> None:
        self._rate = 0.0
        self._owed -= int(self._owed)
