"""Runs under MicroPython: the firmware's controller, with its rig at the other end of standard input and output.

Each tick is one line of JSON in (the clock, conversions, step counts, switches, bytes from the host) and one out.
"""

import json
import sys

from rigfw import hal
from rigfw.controller import Controller


class Part(hal.Sensor):
    """Any sensor, axis, valve or switch."""

    def __init__(self, name, calls):
        self.name, self.calls, self.given = name, calls, None

    def read(self):
        return self.given.pop(0) if self.given else None

    def position(self):
        return self.given or 0

    tripped = position

    def drive(self, steps_per_s, lease_ms):
        # A rate is sent as the steps of a million seconds: the two Pythons print floats differently.
        self.calls.append(["drive", self.name, round(steps_per_s * 1e6), lease_ms])

    def halt(self):
        self.calls.append(["halt", self.name])

    def set(self, is_open):
        self.calls.append(["set", self.name, is_open])


class Usb(hal.Port):
    def __init__(self, calls):
        self.calls, self.given = calls, b""

    def read(self):
        data, self.given = self.given, b""
        return data

    def write(self, data):
        self.calls.append(["write", bytes(data).decode()])
        return len(data)


class Files(hal.Storage):
    def __init__(self):
        self.files = {}

    def names(self):
        return list(self.files)

    def read(self, name, at=0, size=-1):
        data = self.files.get(name, b"")
        return data[at:] if size < 0 else data[at : at + size]

    def append(self, name, *pieces):
        self.files[name] += b"".join(pieces)

    def replace(self, name, *pieces):
        self.files[name] = b"".join(pieces)

    def remove(self, name):
        self.files.pop(name, None)

    def free(self):
        return 1_000_000


def serve(receive, send):
    config, calls = json.loads(receive()), []
    hardware = hal.Hardware("sim", Usb(calls), Files())
    groups = ("sensors", "axes", "switches", "valves")
    for group in groups:
        getattr(hardware, group).update({name: Part(name, calls) for name in config[group]})
    controller = Controller(config, hardware)
    while line := receive():
        tick = json.loads(line)
        for group in groups[:3]:
            for name, given in tick[group].items():
                getattr(hardware, group)[name].given = given
        hardware.port.given += tick["usb"].encode()
        controller.tick(tick["ticks"], tick["period"])
        send(json.dumps(calls))
        calls.clear()


if __name__ == "__main__":
    serve(sys.stdin.readline, print)
