"""The RP2040."""

from machine import mem32

from rigfw.hal import Port
from rigfw.ports import base
from rigfw.ports.rp2 import machines
from rigfw.ports.stdio import Stdio

_WATCHDOG_REASON = 0x40058008
_CHIP_RESET = 0x40064008
_EP2_IN_BUFFER_CONTROL = 0x50100090  # MicroPython's serial port sends on endpoint 2
_FULL_OR_AVAILABLE = 0x8400  # the controller clears both when the host has the packet


class Usb(Stdio):
    def room(self) -> int:
        """Once the host has taken the last packet, a whole one more fits, whatever waits in the driver's queue."""
        return 0 if mem32[_EP2_IN_BUFFER_CONTROL] & _FULL_OR_AVAILABLE else 64 * super().room()


class Chip(base.Chip):
    """Counters take state machines from 0 up and serial sensors from 7 down, so that their programs do not meet."""

    def __init__(self) -> None:
        self._free = list(range(8))

    def pulses(self, step: int) -> base.Pulses:
        return machines.PioPulses(self._free.pop(), step)

    def hx711(self, clock: int, data: int, pulses: int) -> base.Words:
        return machines.hx711(self._free.pop(), clock, data, pulses)

    def digimatic(self, clock: int, data: int) -> base.Words:
        return machines.digimatic(self._free.pop(), clock, data)

    def quadrature(self, a: int, b: int) -> base.Counter:
        return machines.PioCounter(self._free.pop(0), a, b)

    def i2c_id(self, sda: int) -> int:
        return sda // 2 % 2

    def serial(self) -> Port:
        return Usb()

    def reset_cause(self) -> str:
        """machine.reset_cause() calls a reset that we asked for a watchdog's."""
        reason = mem32[_WATCHDOG_REASON]
        if reason & 1:  # TIMER
            return "watchdog"
        return "reset" if reason & 2 or mem32[_CHIP_RESET] & 1 << 16 else "power"  # FORCE, HAD_RUN
