"""An emulated Pico. It runs only inside `run` and `run_until`, so a test sees the same thing every time."""

from collections import deque
from collections.abc import Callable
from typing import Any

from rp2040py.boards import BOARDS, resolve_firmware
from rp2040py.device.mp_device import MicroPythonDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.reset_cause import ResetCause

from hil_tests.emulator.image import find_image
from hil_tests.emulator.nor import NorFlash

_FLASH_BYTES = 2 << 20
_XIP = 0x10000000
_SPIN = _XIP + 0x9FFF0  # unused flash between MicroPython and its files, for an endless loop
_BRANCH_TO_SELF = b"\xfe\xe7"
_SLICE_S = 0.002
_TIMER_WRITE_LOW, _TIMER_WRITE_HIGH = 0x40054004, 0x40054000


class Board:
    def __init__(self, flash: bytes | None = None) -> None:
        """`flash` is an earlier board's `snapshot()`. Without it the board is new, with MicroPython alone."""
        device = MicroPythonDevice(board=resolve_firmware(BOARDS["pico"], "micropython", str(find_image())))
        self._device = device
        self.mcu: Any = device.mcu
        self._simulator = device.simulator
        self._clock = self.mcu.clock
        if flash is not None:
            self.restore(flash)
        self.received = bytearray()
        self.connected = False  # to the USB host
        self.enumerations = 0
        self._unsent: deque[int] = deque()
        self._alarms: set[Any] = set()  # an alarm that nobody holds is cancelled
        self._chores: deque[Callable[[], None]] = deque()
        self._pause = self._clock.create_alarm(self._simulator.stop)
        self.mcu.flash[_SPIN - _XIP : _SPIN - _XIP + 2] = _BRANCH_TO_SELF
        self.flash = NorFlash(self)
        device.cdc.on_serial_data = self.received.extend
        device.cdc.on_device_connected = self._on_connected
        reset_usb = self.mcu.usb_ctrl.on_reset

        def on_usb_reset() -> None:
            reset_usb()
            self.connected = False
            self._unsent.clear()

        self.mcu.usb_ctrl.on_reset = on_usb_reset
        self.mcu.leave_reset()

    @property
    def now_s(self) -> float:
        return float(self._clock.nanos) / 1e9

    def run(self, seconds: float) -> None:
        end_s = self.now_s + seconds
        while (left_s := end_s - self.now_s) > 1e-9:
            while self._unsent and self.connected and not self._device.cdc.tx_fifo.full:
                self._device.cdc.send_serial_byte(self._unsent.popleft())
            self._execute(min(left_s, _SLICE_S))
            while self._chores:
                self._chores.popleft()()

    def run_until(self, condition: Callable[[], object], timeout_s: float = 10) -> None:
        end_s = self.now_s + timeout_s
        while not condition():
            if self.now_s > end_s:
                raise TimeoutError(f"not within {timeout_s} emulated s; the board last sent {self.received[-400:]!r}")
            self.run(_SLICE_S)

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        def fire() -> None:
            self._alarms.discard(alarm)
            action()

        alarm = self._clock.create_alarm(fire)
        self._alarms.add(alarm)
        alarm.schedule(seconds * 1e9)

    def every(self, seconds: float, action: Callable[[], None]) -> None:
        def fire() -> None:
            alarm.schedule(seconds * 1e9)
            action()

        alarm = self._clock.create_alarm(fire)
        self._alarms.add(alarm)
        alarm.schedule(seconds * 1e9)

    def between_instructions(self, chore: Callable[[], None]) -> None:
        """From a pin's listener or an alarm: do this as soon as the present instruction has ended."""
        self._chores.append(chore)
        self._simulator.stop()

    def stall(self, seconds: float) -> None:
        """Keep the processor busy, with PIO and DMA running. Its interrupts must be off."""
        core, end_s = self.mcu.core, self.now_s + seconds
        resume_at, core.pc = core.pc, _SPIN
        while (left_s := end_s - self.now_s) > 1e-9 and core.pc == _SPIN:
            self._execute(left_s)
        if core.pc == _SPIN:  # else the watchdog has reset it
            core.pc = resume_at

    def hang(self) -> None:
        """Send the processor into an endless loop."""
        self.mcu.core.pc = _SPIN

    def power_cycle(self) -> None:
        self._device.hard_reset(cause=ResetCause.POWER_ON)

    def press_reset(self) -> None:
        self._device.hard_reset(cause=ResetCause.RUN_PIN)

    def set_uptime(self, seconds: float) -> None:
        """Set the chip's microsecond timer, from which MicroPython's ticks come."""
        micros = round(seconds * 1e6)
        self.mcu.write_uint32(_TIMER_WRITE_LOW, micros & 0xFFFFFFFF)
        self.mcu.write_uint32(_TIMER_WRITE_HIGH, micros >> 32)

    def send(self, data: bytes) -> None:
        self._unsent.extend(data)

    def take(self) -> bytes:
        data = bytes(self.received)
        self.received.clear()
        return data

    def stop_reading(self, seconds: float) -> None:
        """Leave the board's next USB packet unfetched for this long, as a host does whose program is not reading."""
        usb = self.mcu.usb_ctrl
        usual = usb.write_delay_microseconds
        usb.write_delay_microseconds = round(seconds * 1e6)
        self.after(seconds, lambda: setattr(usb, "write_delay_microseconds", usual))

    def snapshot(self) -> bytes:
        return bytes(self.mcu.flash[:_FLASH_BYTES])

    def restore(self, snapshot: bytes) -> None:
        self.mcu.flash[:_FLASH_BYTES] = snapshot[:_FLASH_BYTES]

    def level(self, pin: int) -> bool | None:
        """What the chip drives on a pin; None while it does not."""
        state = int(self.mcu.gpio[pin].value)
        return bool(state) if state < 2 else None

    def watch(self, pin: int, on_edge: Callable[[bool], None]) -> None:
        """Call back on each edge of an output, which counts as low while it is not driven."""

        def listener(state: int, before: int) -> None:
            if state == 1 or before == 1:
                on_edge(state == 1)

        self.mcu.gpio[pin].add_listener(listener)

    def drive(self, pin: int, level: bool | None) -> None:
        """Drive one of the chip's inputs; None leaves it to its pull resistor."""
        if level is None:
            self.mcu.gpio[pin].release_input()
        else:
            self.mcu.gpio[pin].set_input_value(level)

    def _execute(self, seconds: float) -> None:
        self._pause.schedule(seconds * 1e9)
        self._simulator.stopped = False
        while not self._simulator.stopped:
            execute_batch(self._simulator, 1)

    def _on_connected(self) -> None:
        self.connected = True
        self.enumerations += 1
