"""The regulator of a constant rate. It has to know what share of the motor's travel reaches the specimen."""

from rigfw.regulators import HURRY, LEAST_SHARE, MOST_SHARE, Drive, Loop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# None of these depends on the rig or the specimen.
# A grain is the gauge's noise or, if that is more, a part of the travel in one conversion.
BLUR = 0.13  # that part
LENGTH_WANDER = 0.013  # the variance that the length gains in a grain of travel, in square grains
SHARE_WANDER = 3e-6  # the same of the share, as a part of its square
FIRST_DOUBT = 0.005  # the share's variance at the start
SURPRISE = 0.08  # a mean miss whose square is over this much of its variance means that the share has changed...
RELEARNING = 0.0014  # ...and adds this much to the share's variance, for each time over
LEAST_FIRST_SHARE = 0.2  # while only the load cell can tell
START = 9  # grains, over which the gauge takes over from the load cell
SLOP = 0.5  # grains of travel that the load cell may not have seen yet
CALM = 3  # grains: an error is closed in no less travel, so that noise cannot stop the motor
TAU = 0.5  # of the loop's delay, which is predicted and so needs no more
MOST_OWED = 20  # what is lost at the start, up to so many grains...
START_DELAYS = 5  # ...and so many delays, is made up slowly...
REPAYMENT = 0.001  # ...at this share of the rate
HASTY_NM = 10_000  # a rate that covers more in the loop's delay loses enough to spoil a short stage's mean...
HASTE = 0.04  # ...and makes it up at this share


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


class Observer:
    """A Kalman filter of the specimen's length and of its share of the motor's travel. Lengths are in grains."""

    def __init__(self, share: float) -> None:
        self.share = share
        self.offset = 0.0  # the length, less the gauge's last value
        self._miss = 0.0
        self._variances = (1.0, 0.0, FIRST_DOUBT)  # of the length, of both, of the share

    def update(self, moved: float, gained: float, due: float) -> None:
        """The motor has `moved` and the gauge `gained`, in a time in which the rate asked for `due`."""
        length, both, doubt = self._variances
        share = self.share
        miss = self.offset + share * moved - gained
        length += both * moved + LENGTH_WANDER * due
        both += moved * doubt
        length += both * moved
        self._miss = mean = (self._miss + miss) / 2
        wander = SHARE_WANDER * due
        surprise = mean * mean / (2 + length) - SURPRISE
        if surprise > 0:
            more = RELEARNING / SURPRISE * surprise * min(1, due * BLUR)
            wander += more
            more *= 2 * moved * share * share  # it changed two values ago, or the miss would not show yet
            both += more
            length += 2 * moved * more
        weight = 1 / (2 + length)  # the gauge's variance is 2: its noise, and its resolution
        pull, kept = both * weight, 2 * weight
        self.offset = miss * kept
        self._variances = (length * kept, both * kept, doubt + wander * share * share - both * pull)
        share -= miss * pull
        self.share = LEAST_SHARE if share < LEAST_SHARE else MOST_SHARE if share > MOST_SHARE else share


class Pace(Loop):
    """Makes the specimen's own deformation follow a line in time, whatever the frame takes up.

    It steers by where the specimen will be when its order takes effect, and never turns back, which would unload it.
    What is lost in getting under way is made up slowly, since catching up would be an error of rate too.
    """

    def __init__(self, drive: Drive, rate: int, compliance: float = 0.0) -> None:
        """`compliance` is what has been taken off the gauge's value for each unit of load, to give the length."""
        super().__init__(drive, drive.config["gauge"], drive.config["speed"])
        self._sign = -1 if rate < 0 else 1  # everything below is counted in the rate's direction
        self._rate = abs(rate) / 60
        self._load: str = drive.config["load"]
        self._age_ms = int(age_ms(drive.sensors[self.sensor]))
        self._load_age_ms = int(age_ms(drive.sensors[self._load]))
        slower = drive.sensors[self._load].get("period_ms", 0) > self.period_ms
        self._stale_part = min(1.0, compliance / drive.stiffest) if slower else 0.0  # of the frame's bending
        self._loaded: tuple[int, int] | None = None  # the last load, and the motor's position when it was true
        self._lag_ms = int(self._lag_s * 1000)
        self._delay_s = (self._age_ms + self._lag_ms) / 1000
        self._blind = self._rate * self._delay_s  # how far it goes before it can react
        self._grain = max(self._noise, BLUR * self._rate * self.period_ms / 1000)
        self._grains_per_ms = self._rate / 1000 / self._grain
        self._moves, self._orders = Trail(max(self._age_ms, self._load_age_ms)), Trail(self._lag_ms)
        self._observer = Observer(drive.share)
        self._seen = (0, 0)  # the motor's position and the length, at the gauge's last value
        self._first: tuple[int, int, int] | None = None  # the same and the load, until the start is over
        self._late_ms, self._skipped = 0, False
        self._owed = 0.0
        self._repaid_per_ms = self._rate * (HASTE if self._blind > HASTY_NM else REPAYMENT) / 1000

    def update(self, error: int, length: int, values: "dict[str, int]", dt_ms: int, tick_ms: int) -> None:
        drive, observer, sign, grain = self.drive, self._observer, self._sign, self._grain
        late = dt_ms > self._late_ms
        if tick_ms != self._tick_ms:
            self._tick_ms, self._late_ms = tick_ms, int(2 * max(tick_ms, self.period_ms))
            wait_s = max(tick_ms, self.period_ms) / 750 + self._stale_part * self._load_age_ms / 1000
            self._tau_s = max(TAU * self._delay_s + wait_s, CALM * grain / self._rate)
        position, length = sign * drive.follow(values[drive.motor]), sign * length
        if self._last is None:
            self._last, self._seen, dt_ms, late = position, (position, length), 0, False
            self._first = (position, length, values[self._load])
        self._moves.add(dt_ms, position - self._last)
        self._orders.add(dt_ms, sign * int(self.speed) * dt_ms // 1000)
        self._last = position
        # After a flash write, the gauge's median may be as old as the write was long. The next one is not.
        self._skipped = late and not self._skipped
        if self._skipped:
            return
        unseen, seen = self._moves.within(self._age_ms), self._seen
        error *= sign
        if self._stale_part:
            # The length is corrected with an old load, so part of the travel since then passes for the specimen's.
            # Left in, that feeds back, and a stiff specimen surges. It is counted as not yet seen instead.
            stale = int(self._stale_part * (position - unseen - self._loaded_at(position, values[self._load])))
            unseen, length, error = unseen + stale, length - stale, error + stale
        self._seen = (position - unseen, length)
        observer.update((position - unseen - seen[0]) / grain, (length - seen[1]) / grain, self._grains_per_ms * dt_ms)
        starting = self._first is not None and self._start(self._first, position, length, values[self._load])
        drive.share = share = observer.share
        coming = share * (unseen + self._orders.within(self._lag_ms))
        behind = error - observer.offset * grain + self._blind - coming
        if starting:
            self._owed = max(0, min(behind, MOST_OWED * grain + START_DELAYS * self._blind))
        elif self._owed > 0:
            self._owed -= self._repaid_per_ms * dt_ms
        behind -= self._owed
        self.settled = not starting and abs(behind) <= 3 * grain
        speed = (self._rate + behind / self._tau_s) / share
        if starting and self._blind < drive.backlash / 2 and drive.slack(values[drive.motor], sign):
            speed *= HURRY
        self.speed = 0.0 if speed < 0 else sign * min(speed, self.most)

    def _loaded_at(self, position: int, load: int) -> int:
        """The motor's position when this load was true. A value that has just come is younger than the mean."""
        if self._loaded is None or load != self._loaded[0]:
            younger_ms = int(self.drive.sensors[self._load]["period_ms"] - self.period_ms) // 2
            self._loaded = (load, position - self._moves.within(self._load_age_ms - younger_ms))
        return self._loaded[1]

    def _start(self, first: "tuple[int, int, int]", position: int, length: int, load: int) -> bool:
        """The load cell tells how much the frame takes up, long before the gauge can. Says if it is still needed."""
        observer, grain = self._observer, self._grain
        gone = ((length - first[1]) / grain + observer.offset) / START
        if gone > 1:
            self._first = None
            return False
        bent = self._sign * (load - first[2]) * self.drive.stiffest
        if bent > grain / 4:
            then = self._loaded[1] if self._loaded else position - self._moves.within(self._load_age_ms)
            moved = then - first[0] + SLOP * grain
            share = max(LEAST_FIRST_SHARE, 1 - bent / max(moved, bent))
            observer.share += (share - observer.share) * min(1, 1 - gone)
        return True
