"""RMT and PCNT, as MicroPython's esp32_rmt.c and esp32_pcnt.c present them."""

import world


class RMT:
    def __init__(self, *, pin, resolution_hz, num_symbols):
        if num_symbols % 64 or num_symbols + sum(train.symbols for train in world.trains) > 512:
            raise OSError("no free RMT memory")
        self.pin, self.symbols, self._unit_us = pin.number, num_symbols, 1_000_000 // resolution_hz
        self.edges = []  # each pulse that has yet to go out: when, and for how long
        self._done_us = 0
        world.trains.append(self)

    def write_pulses(self, durations, level):
        if world.now < self._done_us:
            world.fault("write_pulses waited")
        if (len(durations) + 1) // 2 >= self.symbols:
            world.fault("a batch needed refilling")
        at_us = world.now
        for duration in durations:
            if not 0 < duration <= 32767:
                world.fault("a duration was out of range")
            if level:
                self.edges.append((at_us, duration * self._unit_us))
            at_us += duration * self._unit_us
            level = not level
        self._done_us = at_us

    def wait_done(self, *, timeout=0):
        world.now = max(world.now, min(self._done_us, world.now + 1000 * timeout))
        return world.now >= self._done_us

    def send(self):
        while self.edges and self.edges[0][0] <= world.now:
            world.motors[self.pin].step(*self.edges.pop(0))


class PCNT:
    IGNORE, INCREMENT, DECREMENT = 0, 1, 2
    NORMAL, REVERSE = 0, 1

    def __init__(self, unit, *, min, max, filter):
        if not (0 <= unit < 8 and -32768 <= min <= 0 <= max <= 32767 and filter <= 1023):
            raise ValueError("out of range")
        self._limits, self._channels, self._count = (min, max), {}, 0

    def init(self, *, channel, pin, rising, falling, mode_pin, mode_low):
        self._channels[channel] = (pin.number, rising, falling, mode_pin.number, mode_low)

    def start(self):
        world.counters.append(self)

    def edge(self, changed):
        for pin, rising, falling, mode_pin, mode_low in self._channels.values():
            if pin == changed:
                step = (0, 1, -1)[rising if world.read(pin) else falling]
                self._count += -step if mode_low == PCNT.REVERSE and not world.read(mode_pin) else step
                if self._count in self._limits:
                    self._count = 0

    def value(self):
        return self._count
