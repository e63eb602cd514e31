"""The regulator of a constant rate."""

from rigfw.observing import BLUR, Newest, Observer, Trail, Yielding
from rigfw.observing import age_ms as age_ms  # programs import it from here
from rigfw.regulators import HURRY, LEAST_SHARE, Drive, Loop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.senses import Input
    from soilcore.signals import Signals

# None of these depends on the rig or the specimen. A grain is the observer's unit of length.
FIRST_SHARE = 0.86  # until something is measured
LEAST_FIRST_SHARE = 0.29  # while only the load cell can tell
START = 19  # grains, over which the gauge takes over from the load cell
SLOP = 0.5  # grains of travel that the load cell may not have seen yet
HINDSIGHT = 0.35  # a correction of the first share also applies to this much of the travel so far...
MOST_HINDSIGHT = 20  # ...up to so many grains
LASTING = 0.064  # of a rise in the share that one value of the load shows
KEENNESS = 5  # the observer's, when it has to find a yield by itself
FALL = 0.97  # the share falls to no less of itself at a value: one that is too low would make the motor race
CALM = 2  # grains: an error is closed in no less travel, so that noise cannot stop the motor
TAU = 0.35  # of the loop's delay, which is predicted and so needs no more
SURGE = 3.4  # grains: of what the specimen is further ahead than this...
KEPT = 0.1  # ...so much, at each value, is given back slowly instead of at once
MOST_OWED = 20  # what is lost at the start, up to so many grains...
START_DELAYS = 5  # ...and so many delays, is made up slowly...
REPAYMENT = 0.001  # ...at this share of the rate
HASTY_NM = 7000  # a rate that covers more in the loop's delay loses enough to spoil a short stage's mean...
HASTE = 0.04  # ...and makes it up at this share


class Pace(Loop):
    """Makes the specimen's own deformation follow a line in time, whatever the frame takes up.

    It steers by where the specimen will be when its order takes effect, and never turns back, which would unload it.
    What is lost in getting under way is made up slowly, since catching up would be an error of rate too. So is part
    of what a specimen gains as it yields.
    """

    def __init__(self, drive: Drive, rate: int, compliance: float = 0.0, signals: "Signals | None" = None) -> None:
        """`compliance` is what has been taken off the gauge's value for each unit of load, to give the length.

        Given the `signals` that the values come from, it looks past their medians.
        """
        super().__init__(drive, drive.config["gauge"], drive.config["speed"])
        self._sign = sign = -1 if rate < 0 else 1  # everything below is counted in the rate's direction
        self._rate = abs(rate) / 60
        self._load: str = drive.config["load"]
        self._gauge = gauge = self._newest(self.sensor, signals, rate / 30, 0)
        easing = rate / 60 / drive.stiffest  # how fast the load falls if the frame alone keeps up the rate
        self._cell = cell = self._newest(self._load, signals, 2 * easing / LEAST_FIRST_SHARE, -easing)
        # A slow load cell's value is younger than the mean when it has just come.
        self._younger_ms = max(0, int(drive.sensors[self._load].get("period_ms", 0) - self.period_ms) // 2)
        self._compliance_4096 = sign * round(4096 * compliance)
        self._stale_256 = round(256 * min(1.0, compliance / drive.stiffest))  # its part of the frame's bending
        self._median: int | None = None
        self._loaded: int | None = None  # the last load...
        self._loaded_at = 0  # ...and the motor's position when it was true
        self._lag_ms = int(self._lag_s * 1000)
        self._delay_s = (gauge.age_ms + self._lag_ms) / 1000
        self._blind = int(self._rate * self._delay_s)  # how far it goes before it can react
        self._grain = grain = max(self._noise, BLUR * self._rate * self.period_ms / 1000)
        self._grains_per_ms = self._rate / 1000 / grain
        self._source: Input | None = None  # the load cell, while it is watched for a yield
        self._surge, self._near = int(SURGE * grain), int(3 * grain)
        self._told = min(drive.share, FIRST_SHARE)  # the share by the load cell
        self._observer = Observer(self._told)
        moves, orders = Trail(max(gauge.median_age_ms, cell.median_age_ms)), Trail(self._lag_ms)
        # Looked up once: on the board, finding a method takes longer than calling it.
        self._follow, self._observe = drive.follow, self._observer.update
        self._trails = (moves.add, moves.within, orders.add, orders.within)
        self._leads = (gauge.lead, cell.lead)
        self._yielding = Yielding(drive.sensors[self._load], sign * drive.stiffest, drive.config["per_step"])
        self._yielded = self._yielding.update
        self._seen = (0, 0)  # the motor's position and the length, at the gauge's last value
        self._first: tuple[int, int, int] | None = None  # the same and the load, until the start is over
        self._late_ms, self._skipped = 0, False
        self._owed = 0.0
        self._repaid_per_ms = self._rate * (HASTE if self._blind > HASTY_NM else REPAYMENT) / 1000

    def update(self, error: int, length: int, values: "dict[str, int]", dt_ms: int, tick_ms: int) -> None:
        drive, observer, sign, grain, last = self.drive, self._observer, self._sign, self._grain, self._last
        move, moved_within, order, ordered_within = self._trails
        late = dt_ms > self._late_ms
        if tick_ms != self._tick_ms:
            self._pace(tick_ms)
        motor, load = values[drive.motor], values[self._load]
        position, length = sign * self._follow(motor), sign * length
        if last is None:
            last, self._seen, dt_ms, late = position, (position, length), 0, False
            self._first = (position, length, load)
        move(dt_ms, position - last)
        order(dt_ms, sign * int(self.speed) * dt_ms // 1000)
        self._last = position
        # After a flash write, the gauge's median may be as old as the write was long. The next one is not.
        if late or self._skipped:
            self._skipped = not self._skipped
            if self._skipped:
                return

        ahead, lead = self._leads[0](), self._leads[1]()
        unseen = moved_within(self._gauge.median_age_ms if ahead is None else self._gauge.age_ms)
        ahead = sign * ahead if ahead else 0
        younger_ms, loaded_at = self._younger_ms, self._loaded_at
        if younger_ms:
            if lead is None and load == self._median and self._loaded is not None:
                lead = self._loaded - load  # a spike holds the median back: the conversion before it is newer
            self._median = load
        if lead:
            load += lead
            ahead -= self._compliance_4096 * lead >> 12
        before = loaded_at
        if not younger_ms or load != self._loaded:
            age = self._cell.median_age_ms if lead is None else self._cell.age_ms
            self._loaded, self._loaded_at = load, position - moved_within(age - younger_ms)
            loaded_at = self._loaded_at
        # The length is corrected with an old load, so part of the travel since then passes for the specimen's.
        # Left in, that feeds back, and a stiff specimen surges. It is counted as not yet seen instead.
        stale = self._stale_256 * (position - unseen - loaded_at) >> 8
        unseen += stale
        ahead -= stale
        length += ahead

        seen, self._seen = self._seen, (position - unseen, length)
        self._observe((position - unseen - seen[0]) / grain, (length - seen[1]) / grain, self._grains_per_ms * dt_ms)
        starting = self._first is not None and self._start(self._first, length, load)
        source = self._source
        if source:
            moved = loaded_at - before
            gained = self._yielded(None if lead is None else load, len(source.batch), moved, dt_ms, starting)
            if gained:
                gained = min(gained, int(moved * (1 - observer.share)))
                if gained > 0:
                    observer.offset += gained / grain
                    observer.share += LASTING * gained / moved
        share = observer.share
        if not starting and share < FALL * drive.share:
            share = observer.share = FALL * drive.share
        drive.share = share

        coming = share * (unseen + ordered_within(self._lag_ms)) + observer.offset * grain
        behind, owed = sign * error - ahead + self._blind - int(coming), self._owed
        if starting:
            owed = self._owed = max(0, min(behind, MOST_OWED * grain + START_DELAYS * self._blind))
        elif owed:
            repaid = self._repaid_per_ms * dt_ms
            owed = self._owed = owed - repaid if owed > repaid else min(0, owed + repaid) if owed < 0 else 0
        behind -= int(owed)
        if behind < -self._surge and not starting:
            self._owed = max(-2 * self._blind, owed + KEPT * (behind + self._surge))
        near = self._near
        self.settled = not starting and -near <= behind <= near
        speed = (self._rate + behind / self._tau_s) / share
        if starting and 3 * self._blind < drive.backlash and drive.slack(motor, sign):
            speed *= HURRY
        if speed > self.most:
            speed = self.most
        self.speed = 0.0 if speed < 0 else speed if sign > 0 else -speed

    def _newest(self, name: str, signals: "Signals | None", on: float, back: float) -> Newest:
        source = self.drive.inputs.get(name) if signals else None
        gain = signals.gain(source.index) if signals and source else 1
        return Newest(self.drive.sensors[name], source, gain, on, back)

    def _pace(self, tick_ms: int) -> None:
        self._tick_ms, self._late_ms = tick_ms, int(2 * max(tick_ms, self.period_ms))
        wait_s = max(tick_ms, self.period_ms) / 750
        # Over a long tick the gauge tells as soon; and at a slow rate, single steps and noise would pass for yielding.
        telling = self._yielding.least < self._rate * tick_ms / 1000 < self._blind and not self._younger_ms
        self._source = self.drive.inputs.get(self._load) if telling else None
        self._observer.keenness = 1.0 if telling else KEENNESS
        if self._younger_ms:
            wait_s += self._stale_256 / 256 * self._cell.age_ms / 2000
        self._tau_s = max(TAU * self._delay_s + wait_s, CALM * self._grain / self._rate)

    def _start(self, first: "tuple[int, int, int]", length: int, load: int) -> bool:
        """The load cell tells how much the frame takes up, long before the gauge can. Says if it is still needed.

        Only the changes in what it tells are passed on, so the gauge can correct a frame that was described wrongly.
        """
        observer, grain = self._observer, self._grain
        gone = ((length - first[1]) / grain + observer.offset) / START
        if gone > 1:
            self._first = None
            return False
        bent = self._sign * (load - first[2]) * self.drive.stiffest
        if bent > grain / 4:
            moved = self._loaded_at - first[0] + SLOP * grain
            change = (max(LEAST_FIRST_SHARE, 1 - bent / max(moved, bent)) - self._told) * min(1, 2 - 2 * gone)
            self._told += change
            observer.share = max(LEAST_SHARE, observer.share + change)
            hindsight = 2 * HINDSIGHT if self._younger_ms else HINDSIGHT  # a slow load cell has shown less of it
            observer.offset += hindsight * change * min((self._seen[0] - first[0]) / grain, MOST_HINDSIGHT)
        return True
