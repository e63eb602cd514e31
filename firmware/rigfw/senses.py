"""The rig's sensors and step counters as one list of counts, with spikes taken out and faults named."""

from rigfw.hal import Hardware, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SILENCE_MS = 1000  # on top of five conversions; longer than a flash erase


class Input:
    """One sensor. Its value is the median of three conversions, so that no single one moves or stops anything."""

    def __init__(self, index: int, sensor: Sensor, config: "dict[str, Any]") -> None:
        self.index = index
        self.sensor = sensor
        self._read = sensor.read
        self.batch: list[int] = []  # this tick's conversions
        self.fault = ""
        self.value: int | None = None
        self.raw: int | None = None
        self.offset = 0
        self._old = self._older = self._seen = self._same = self._silent_ms = 0
        self._patience_ms = SILENCE_MS + int(5 * config.get("period_ms", 0))
        # Noise of n counts repeats a count with a chance of about 0.3 / n; these runs never happen by chance.
        noise = config.get("noise", 0) * config["gain"][1] / abs(config["gain"][0]) if config.get("analog") else 0
        self._stuck_at = 12 if noise >= 10 else 40 if noise >= 2 else 0

    def poll(self, dt_ms: int) -> bool:
        """Says whether `batch`, `value` or `fault` may have changed."""
        sample = self._read()
        if sample is not None:
            self._take(sample)
        else:
            if self._silent_ms < self._patience_ms:
                self._silent_ms += dt_ms
                if self._silent_ms < self._patience_ms and not self.sensor.fault:
                    if not self.batch:
                        return False
                    self.batch = []
                    return True
            self.batch = []
        fault = self.sensor.fault
        if not fault:
            if self._silent_ms >= self._patience_ms:
                fault = "dead"
            elif 0 < self._stuck_at <= self._same:
                fault = "stuck"
        if fault:
            self.value = self.raw = None
            self._seen = 0
            self.fault = fault
        elif self.fault and self.value is not None:
            self.fault = ""
        return True

    def _take(self, sample: "int | None") -> None:
        """This conversion, and any that wait behind it."""
        self.batch = batch = []
        old, older = self._old, self._older
        while sample is not None:
            sample += self.offset
            batch.append(sample)
            if sample != old:
                self._same = 0
            elif self._same < 99:
                self._same += 1
            oldest, older, old = older, old, sample
            sample = self._read()
        self.raw = self._old = old
        self._older = older
        self._silent_ms = 0
        if self._seen < 3:
            self._seen += len(batch)
            if self._seen < 3:
                return
        if oldest > older:  # the median, written out to save a call on every sensor
            oldest, older = older, oldest
        self.value = oldest if old < oldest else older if old > older else old

    def shift(self, by: int) -> None:
        self.offset += by
        self._old += by
        self._older += by
        if self.value is not None and self.raw is not None:
            self.value += by
            self.raw += by


class Senses:
    def __init__(self, config: "dict[str, Any]", hardware: Hardware) -> None:
        self._config = config
        sensors = config["sensors"]
        self.names: list[str] = sorted(sensors) + [axis + "_motor" for axis in sorted(config["axes"])]
        self.counts: list[int | None] = [None] * len(self.names)
        self.fresh = [name not in sensors or "axis" in sensors[name] for name in self.names]  # step counts always are
        self.inputs: dict[str, Input] = {}
        self.faults: dict[str, str] = {}
        self._steps: list[list[Any]] = []  # [the axis's position(), an offset, the channels that count its steps]
        for index, name in enumerate(self.names):
            if name in sensors and "axis" not in sensors[name]:
                self.inputs[name] = Input(index, hardware.sensors[name], sensors[name])
        for axis in sorted(config["axes"]):
            readers = [name for name in sensors if sensors[name].get("axis") == axis] + [axis + "_motor"]
            self._steps.append([hardware.axes[axis].position, 0, [self.names.index(name) for name in readers]])
        self._inputs = list(self.inputs.values())
        self._polls = [(source, source.poll) for source in self._inputs]

    def channels(self, calibration: "dict[str, Any]") -> "list[dict[str, Any]]":
        """Each column's name, gain and zero: the calibration's, or else the nominal ones."""
        channels = []
        for name in self.names:
            nominal = self._config["sensors"].get(name)
            if nominal is None:
                nominal = {"gain": [round(self._config["axes"][name[:-6]]["per_step"] * 1000), 1000]}
            known = calibration.get("sensors", {}).get(name, {})
            gain, zero = known.get("gain", nominal["gain"]), known.get("zero", nominal.get("zero", 0))
            channels.append({"name": name, "gain": gain, "zero": zero})
        return channels

    def poll(self, dt_ms: int) -> None:
        counts, fresh = self.counts, self.fresh
        for source, poll in self._polls:
            before = source.fault
            if poll(dt_ms):
                index = source.index
                counts[index] = source.value
                fresh[index] = bool(source.batch)
                if source.fault != before:
                    self._list_faults()
        for steps, offset, indices in self._steps:
            position = steps() + offset
            for index in indices:
                counts[index] = position

    def _list_faults(self) -> None:
        self.faults = {name: source.fault for name, source in self.inputs.items() if source.fault}

    def ready(self) -> bool:
        """Whether each sensor has given a value or a fault since power-up."""
        return all(source.value is not None or source.fault for source in self._inputs)

    def unfiltered(self) -> "list[int | None]":
        counts = list(self.counts)
        for source in self._inputs:
            counts[source.index] = source.raw
        return counts

    def carry_on(self, last: "list[int | None]") -> None:
        """After a reset, make the counters that restarted go on from their last logged counts."""
        for name, source in self.inputs.items():
            logged = last[source.index]
            if self._config["sensors"][name].get("incremental") and logged is not None:
                source.shift(logged - (source.value or 0))
                self.counts[source.index] = source.value
        for name, entry in zip(sorted(self._config["axes"]), self._steps):
            if self._config["axes"][name].get("kind") != "regulator":
                entry[1] = (last[entry[2][0]] or 0) - entry[0]()
                for index in entry[2]:
                    self.counts[index] = last[entry[2][0]]
