"""Where the specimen is, and what share of the motor's travel reaches it, from sensors that are late and noisy."""

from rigfw.regulators import LEAST_SHARE, MOST_SHARE, QUIET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rigfw.senses import Input

# None of these depends on the rig or the specimen.
# A grain is the gauge's noise or, if that is more, a part of the travel in one conversion.
BLUR = 0.08  # that part
LENGTH_WANDER = 0.07  # the variance that the length gains in a grain of travel, in square grains
SHARE_WANDER = 1e-6  # the same of the share, as a part of its square
JITTER = 0.05  # the variance of a value's age, in square conversions: it tells when the speed changes
FIRST_DOUBT = 0.0066  # the share's variance at the start
SURPRISE = 0.55  # a mean miss whose square is over this much of its variance means that the share has changed...
RELEARNING = 0.02  # ...and each unit of the excess adds this much to the share's variance...
MOST_SURPRISE = 5  # ...up to so many: a larger miss may come from a value's age, when the speed has just changed


def age_ms(sensor: "dict[str, Any]") -> float:
    """A value's mean age: it waits half a conversion to be read, and one in the median. An HX711's filter adds two."""
    return float(sensor.get("period_ms", 0) * (3.5 if sensor.get("analog") else 1.5))


class Trail:
    """The recent moves of something, in integers."""

    def __init__(self, span_ms: int) -> None:
        self._span_ms = span_ms
        self._moves: list[tuple[int, int]] = []

    def add(self, dt_ms: int, moved: int) -> None:
        if dt_ms:
            moves = self._moves
            moves.insert(0, (dt_ms, moved))
            if len(moves) > 2 + self._span_ms // dt_ms:
                moves.pop()

    def within(self, last_ms: int) -> int:
        travel = 0
        for dt_ms, moved in self._moves:
            if dt_ms >= last_ms:
                return travel + moved * last_ms // dt_ms
            travel += moved
            last_ms -= dt_ms
        return travel


class Newest:
    """A sensor's newest conversion. It is one younger than the median, and is used unless it may be a spike."""

    def __init__(self, sensor: "dict[str, Any]", source: "Input | None", gain: float, on: float, back: float) -> None:
        """`gain` is a count's worth. `on` and `back` are the value's fastest changes in a second, with their signs."""
        period_ms = sensor.get("period_ms", 0)
        self._source = source
        self._gain_256 = round(gain * 256)
        noise = int(QUIET * sensor.get("noise", 0) / abs(gain)) + 1
        least, most = sorted(int(speed * period_ms / 500 / gain) for speed in (on, back))  # in two conversions
        self._least, self._most = least - noise, most + noise
        self.median_age_ms = int(age_ms(sensor))
        self.age_ms = self.median_age_ms - (int(period_ms) if source else 0)

    def lead(self) -> "int | None":
        """How far it is from the sensor's value; None if the median has to do."""
        source = self._source
        if source is None:
            return None
        raw, value = source.raw, source.value
        if raw is None or value is None or not self._least <= raw - value <= self._most:
            return None
        return (raw - value) * self._gain_256 >> 8


class Observer:
    """A Kalman filter of the specimen's length and of its share of the motor's travel. Lengths are in grains."""

    def __init__(self, share: float) -> None:
        self.share = share
        self.keenness = 1.0  # each miss is so many times more surprising
        self.offset = 0.0  # the length, less the gauge's last value
        # The last move; the mean miss; the variances of the length, of both, and of the share.
        self._state = (0.0, 0.0, 1.0, 0.0, FIRST_DOUBT)

    def update(self, moved: float, gained: float, due: float) -> None:
        """The motor has `moved` and the gauge `gained`, in a time in which the rate asked for `due`."""
        before, mean, length, both, doubt = self._state
        share = self.share
        miss = self.offset + share * moved - gained
        before -= moved
        length += both * moved + LENGTH_WANDER * due + JITTER * before * before
        both += moved * doubt
        length += both * moved
        weight = 1 / (2 + length)  # the gauge's variance is 2: its noise, and its resolution
        mean = (mean + miss) / 2
        wander = SHARE_WANDER * due
        surprise = mean * mean * weight * self.keenness
        if surprise > SURPRISE:
            wander += RELEARNING * min(surprise - SURPRISE, MOST_SURPRISE) * min(1, due * BLUR)
        pull, kept = both * weight, 2 * weight
        self.offset = miss * kept
        self._state = (moved, mean, length * kept, both * kept, doubt + wander * share * share - both * pull)
        share -= miss * pull
        self.share = LEAST_SHARE if share < LEAST_SHARE else MOST_SHARE if share > MOST_SHARE else share


class Yielding:
    """When the load rises by less than it used to, what the frame did not take up has gone to the specimen.

    A load cell shows that before a gauge does. It is compared conversion by conversion, and with its own past, so
    neither its exact age nor the frame's stated stiffness has to be right.
    """

    def __init__(self, sensor: "dict[str, Any]", give: float, step: float) -> None:
        """`give` is the frame's, for each unit of the load, and `step` is the motor's."""
        self._give = give
        self._period = int(10 * sensor.get("period_ms", 0))  # in 0.1 ms
        self.least = int(abs(2 * QUIET * sensor.get("noise", 0) * give) + abs(step))  # a smaller move shows nothing
        self._load: int | None = None
        self._slope = 0  # the frame's usual share of the travel, in 2**-14

    def update(self, load: "int | None", conversions: int, moved: int, dt_ms: int, afresh: bool) -> int:
        """The length gained beyond the usual, in `dt_ms` in which the motor `moved` and the load was converted.

        `load` is the newest conversion, or None if that is in doubt. `afresh`: there is no usual yet.
        """
        last, self._load = self._load, load
        if moved <= self.least or last is None or load is None:
            return 0
        period = self._period
        if not -period < conversions * period - 10 * dt_ms < period:  # some were missed
            return 0
        moved = moved * conversions * period // (10 * dt_ms)
        bent = int((load - last) * self._give)
        if not -moved < bent < 2 * moved:
            return 0
        usual, slope = self._slope, (bent << 14) // moved
        self._slope = slope if afresh else usual + (slope - usual >> 4)
        return 0 if afresh or slope >= usual else (moved * usual >> 14) - bent
