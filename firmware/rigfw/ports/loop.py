"""The board's main loop. It never sleeps: the time between ticks goes to the link and to collections."""

import gc
from time import ticks_add, ticks_diff, ticks_ms, ticks_us

from machine import WDT, Pin
from micropython import const

from rigfw.hal import Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rigfw.controller import Controller
    from rigfw.drivers import Part

_HEAP_CHECK_TICKS = const(5)  # counting the free heap takes milliseconds
_DRAIN_MS = const(100)
_LEAST_PUMPS = const(4)  # even after a tick that overran, so that `stop` always gets through


def _nothing(_level: int = 0) -> None:
    pass


class Loop:
    def __init__(self, config: "Part", hardware: Hardware, controller: "Controller") -> None:
        self._hardware = hardware
        self._tick = controller.tick
        self._tick_ms: int = config.get("tick_ms", 20)
        self._pump = getattr(hardware.port, "pump", _nothing)
        # Lit while a tick works: it glows when all is well, and an oscilloscope shows the load.
        self._led = Pin(config["led"], Pin.OUT, value=0).value if "led" in config else _nothing
        gc.collect()
        hardware.heap_free = gc.mem_free()
        self._collected = False
        self._countdown = _HEAP_CHECK_TICKS
        self._feed = WDT(timeout=config.get("watchdog_ms", 3000)).feed
        self._due_us = ticks_us()

    def turn(self) -> None:
        """One tick, and the slack after it."""
        self._led(1)
        self._tick(ticks_ms(), self._tick_ms)
        self._led(0)
        self._feed()
        self._tend_heap()
        pump = self._pump
        for _ in range(_LEAST_PUMPS):
            pump()
        period_us = self._tick_ms * 1000
        due_us = ticks_add(self._due_us, period_us)
        late_us = ticks_diff(ticks_us(), due_us)
        if late_us > period_us:  # after a flash write: go on from now, rather than in a burst of ticks
            due_us = ticks_add(due_us, late_us)
        while ticks_diff(due_us, ticks_us()) > 0:
            pump()
        self._due_us = due_us

    def drain(self) -> None:
        """Let the last reply reach the host."""
        began = ticks_ms()
        while ticks_diff(ticks_ms(), began) < _DRAIN_MS:
            self._pump()

    def _tend_heap(self) -> None:
        """Collect straight after a tick, before the heap runs out in the middle of one."""
        if self._collected:
            self._collected = False
            self._hardware.heap_free = gc.mem_free()
            return
        self._countdown -= 1
        if not self._countdown:
            self._countdown = _HEAP_CHECK_TICKS
            if gc.mem_free() < self._hardware.heap_free // 2:
                gc.collect()
                self._collected = True
