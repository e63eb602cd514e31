"""Models of what the board's outputs drive."""

from hil_tests.emulator.board import Board

_PWM = 0x40050000


class Motor:
    """A step/dir driver with the timing of a DM542: pulses of 2.5 µs, and direction 5 µs ahead of them."""

    def __init__(self, board: Board, step: int, direction: int, reverse: bool = False) -> None:
        self.pulses = 0  # signed, as counted at the pin
        self.steps = 0  # those that turned the motor
        self.times_s: list[float] = []
        self.violations: list[str] = []
        self.stalled = False
        self._board, self._reverse = board, reverse
        self._forward = reverse
        self._high = False
        self._changed_s = self._turned_s = -1.0
        board.watch(step, self._on_step)
        board.watch(direction, self._on_direction)

    def _on_step(self, high: bool) -> None:
        now_s = self._board.now_s
        if now_s - self._changed_s < 2.5e-6:
            self.violations.append(f"short pulse or gap at {now_s} s")
        self._changed_s, self._high = now_s, high
        if high:
            if now_s - self._turned_s < 5e-6:
                self.violations.append(f"step too soon after a change of direction at {now_s} s")
            sign = 1 if self._forward else -1
            self.pulses += sign
            self.steps += 0 if self.stalled else sign
            self.times_s.append(now_s)

    def _on_direction(self, high: bool) -> None:
        self._forward, self._turned_s = high != self._reverse, self._board.now_s
        if self._high:
            self.violations.append(f"direction changed during a pulse at {self._turned_s} s")


def pwm_duty(board: Board, pin: int) -> float:
    """The share of time for which a PWM pin is high, from its slice's registers: its edges are too many to follow."""
    base = _PWM + pin // 2 % 8 * 0x14
    if board.mcu.gpio[pin].function_select != 4 or not board.mcu.read_uint32(base) & 1:
        return float(bool(board.level(pin)))
    compare = board.mcu.read_uint32(base + 0x0C) >> 16 * (pin % 2) & 0xFFFF
    return min(1.0, float(compare / (board.mcu.read_uint32(base + 0x10) + 1)))
