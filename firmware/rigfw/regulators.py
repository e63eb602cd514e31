"""Regulators: from a target and the sensors to an axis's speed. No gain is set by hand.

Each loop's time constant follows from the delays in it, and its gain from the stiffness that it measures as it goes.
Floats hold only speeds, gains and differences, never a position, so single precision is enough.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

QUIET = 6  # standard deviations: a smaller change of a sensor teaches nothing
DAMPING = 2.7  # a loop of an integrator and a delay does not overshoot if its time constant is e delays
SOFTEST = 100_000  # against the frame


def clamp(value: float, most: float) -> float:
    return most if value > most else -most if value < -most else value


class Drive:
    """What is known of one axis. It outlasts a stage, so the next one starts with the stiffness learnt so far."""

    def __init__(self, name: str, config: "dict[str, Any]") -> None:
        self.config: dict[str, Any] = config["axes"][name]
        self.sensors: dict[str, Any] = config["sensors"]
        self.motor = name + "_motor"
        self.stiffest = 1 / self.config["stiffness"]  # travel per unit of load
        self.loading = self.unloading = self.stiffest
        self.ratio = 1.0  # the axis's travel over the specimen's
        self._backlash = int(self.config.get("backlash", 0))
        self.engaged: int | None = None

    def follow(self, position: int) -> int:
        """The position with the backlash taken out: it stands while the drive crosses its play."""
        engaged = self.engaged
        if engaged is None:
            engaged = position - self._backlash // 2
        elif position < engaged:
            engaged = position
        elif position - self._backlash > engaged:
            engaged = position - self._backlash
        self.engaged = engaged
        return engaged


class Loop:
    """What both regulators share. `speed` is in the axis's units per second."""

    def __init__(self, drive: Drive, sensor: str, most_speed: float) -> None:
        self.drive = drive
        self.sensor = sensor
        self.speed = 0.0
        self.most = min(most_speed, drive.config["speed"])
        config = drive.sensors[sensor]
        self._period_ms: float = config.get("period_ms", 0)
        self._age_s = 1.5 * self._period_ms / 1000  # half a conversion, and one more in the median
        self._lag_s: float = drive.config.get("lag_ms", 0) / 1000
        self._noise: float = max(config.get("noise", 0), abs(config["gain"][0]) / config["gain"][1] / 2)
        self._drift = 0.0
        self._tick_ms = 0
        self._tau_s = 1.0
        self._last: int | None = None

    def _pace(self, tick_ms: int) -> None:
        if tick_ms != self._tick_ms:
            self._tick_ms = tick_ms
            self._tau_s = DAMPING * (self._age_s + self._lag_s) + max(tick_ms, self._period_ms) / 500

    def _sensed_position(self, values: "dict[str, int]", dt_ms: int) -> int:
        """Where the axis was when the sensor saw what it now reports."""
        position = self.drive.follow(values[self.drive.motor])
        last, self._last = self._last, position
        if last is None or last == position or not dt_ms:
            return position
        return position - int((position - last) * self._age_s * 1000 / dt_ms)


class Hold(Loop):
    """Brings a load to its target and keeps it there."""

    def __init__(self, drive: Drive, most_speed: float) -> None:
        super().__init__(drive, drive.config["load"], most_speed)
        self._quiet = QUIET * self._noise
        self._from: tuple[int, int] | None = None
        self._waited_s = 0.0
        self._side = 0

    def update(self, error: int, target: int, values: "dict[str, int]", dt_ms: int, tick_ms: int) -> None:
        """`error` and `target` are in the load sensor's units."""
        self._pace(tick_ms)
        drive, tau_s, dt_s = self.drive, self._tau_s, dt_ms / 1000
        self._learn(error, self._sensed_position(values, dt_ms), values[self.sensor], dt_s)
        # Soil yields when pushed and is stiff when released, and noise must not ratchet it on.
        give = (drive.loading if error > self._quiet / 3 else drive.unloading) / tau_s
        speed = give * error + self._drift
        if -self.most < speed < self.most:
            # The drift follows creep and consolidation. It takes in no more than a small error, so a step cannot wind it up.
            self._drift += give * clamp(error, max(self._quiet, abs(target) / 200)) * min(0.2, dt_s / tau_s / 5)
        self.speed = clamp(speed, self.most)

    def _learn(self, error: int, position: int, load: int, dt_s: float) -> None:
        """Measure travel per load over each chord that stands clear of the noise."""
        drive, quiet = self.drive, self._quiet
        side = 1 if error > quiet else -1 if error < -quiet else 0
        if side and side != self._side:
            if self._side:
                drive.loading = max(drive.stiffest, drive.loading / 2)
                drive.unloading = max(drive.stiffest, drive.unloading / 2)
            if side * self._drift < 0:
                self._drift /= 2
            self._side = side
        if self._from is None:
            self._from = (position, load)
        self._waited_s += dt_s
        moved, gained = position - self._from[0], load - self._from[1]
        known = drive.loading if moved > 0 else drive.unloading
        enough = max(quiet, abs(error) / 32)
        if abs(gained) >= enough:
            if moved * gained > 0:
                self._believe(moved, min(moved / gained, 4 * known))
        elif side * moved > 2 * known * enough:
            self._believe(moved, 2 * known)  # it has gone far with little to show
        elif self._waited_s < 8 * self._tau_s:
            return
        self._from = (position, load)
        self._waited_s = 0.0

    def _believe(self, moved: int, give: float) -> None:
        drive = self.drive
        give = max(drive.stiffest, min(give, SOFTEST * drive.stiffest))
        if moved > 0:
            drive.loading = give
            drive.unloading = min(drive.unloading, give)
        else:
            drive.unloading = give


class Track(Loop):
    """Makes the specimen's own deformation follow a line in time, whatever the frame takes up."""

    def __init__(self, drive: Drive, most_speed: float, rate: int) -> None:
        super().__init__(drive, drive.config["gauge"], most_speed)
        self._rate = rate / 60
        self._chord = 30 * self._noise
        self._from: tuple[int, int] | None = None

    def update(self, error: int, length: int, values: "dict[str, int]", dt_ms: int, tick_ms: int) -> None:
        self._pace(tick_ms)
        drive, tau_s = self.drive, self._tau_s
        position = self._sensed_position(values, dt_ms)
        if self._from is None:
            self._from = (position, length)
        gained = length - self._from[1]
        if abs(gained) >= self._chord:
            drive.ratio = max(0.5, min((position - self._from[0]) / gained, 2 * drive.ratio, 20))
            self._from = (position, length)
        speed = drive.ratio * (self._rate + error / tau_s + self._drift)
        if -self.most < speed < self.most:
            self._drift += clamp(error, self._chord) / tau_s * min(0.2, dt_ms / tau_s / 5000)
        self.speed = clamp(speed, self.most)
