"""Pin-level models of the sensors that the board clocks or counts itself. Each is written from its maker's sheet."""

from collections.abc import Callable

from hil_tests.emulator.board import Board

Source = Callable[[], float]


class Hx711:
    """Avia HX711. `source` gives the input in counts at gain 128."""

    POWER_DOWN_S = 60e-6
    _GAINS = {25: 1.0, 26: 0.25, 27: 0.5}  # noqa: RUF012

    def __init__(self, board: Board, clock: int, data: int, source: Source, period_s: float = 0.0125) -> None:
        self.source = source
        self.delivered: list[int] = []  # conversions that were clocked out in full
        self.overwritten = 0  # conversions that nobody fetched
        self.power_downs = 0
        self.longest_high_s = 0.0
        self.stuck: bool | None = None  # a level at which DOUT is held
        self.plugged = True
        self.cut_after: int | None = None  # the next word turns to ones after this many bits
        self._board, self._data, self._period_s = board, data, period_s
        self._rose_s: float | None = None
        self._reset()
        self._word = 0
        board.watch(clock, self._on_clock)
        board.every(period_s, self._convert)

    def _reset(self) -> None:
        self._settling = 4
        self._pulses = 25
        self._gain = 1.0
        self._output(True)

    def _output(self, level: bool) -> None:
        self._board.drive(self._data, None if not self.plugged else level if self.stuck is None else self.stuck)

    def _asleep(self) -> bool:
        return self._rose_s is not None and self._board.now_s - self._rose_s > self.POWER_DOWN_S

    def _convert(self) -> None:
        if not self.plugged or self._asleep():
            self._reset()
            return
        self._settling = max(0, self._settling - 1)
        if self._settling or 0 < self._pulses < 25:  # a word that is being read is not replaced
            return
        if self._pulses:
            self._gain = self._GAINS.get(self._pulses, 1.0)
        else:
            self.overwritten += 1
        self._word = max(-0x800000, min(round(self.source() * self._gain), 0x7FFFFF))
        self._pulses = 0
        self._output(False)

    def _on_clock(self, high: bool) -> None:
        if not high:
            if self._rose_s is not None:
                self.longest_high_s = max(self.longest_high_s, self._board.now_s - self._rose_s)
            if self._asleep():
                self.power_downs += 1
                self._reset()
            self._rose_s = None
            return
        self._rose_s = self._board.now_s
        self._pulses += 1
        if self._pulses <= 24:
            cut = self.cut_after is not None and self._pulses > self.cut_after
            self._output(cut or bool(self._word >> 24 - self._pulses & 1))
        elif self._pulses == 25:
            self._output(True)
            if self.cut_after is None:
                self.delivered.append(self._word)
            self.cut_after = None


class QuadratureScale:
    """A leads B while the count rises."""

    _STATES = ((False, False), (True, False), (True, True), (False, True))

    def __init__(self, board: Board, a: int, b: int) -> None:
        self.count = 0
        self.plugged = True
        self._board, self._pins = board, (a, b)
        self._target = 0
        self._gap_s = 0.0
        self._moving = False
        self._output()

    def move_to(self, count: int, within_s: float) -> None:
        self._target = count
        if count != self.count:
            self._gap_s = max(5e-6, within_s / abs(count - self.count))
            if not self._moving:
                self._edge()

    def skip(self) -> None:
        """Change both lines at once."""
        self.count += 2
        self._target += 2
        self._output()

    def _edge(self) -> None:
        self._moving = self.count != self._target
        if self._moving:
            self.count += 1 if self._target > self.count else -1
            self._output()
            self._board.after(self._gap_s, self._edge)

    def _output(self) -> None:
        for pin, level in zip(self._pins, self._STATES[self.count % 4], strict=True):
            self._board.drive(pin, level if self.plugged else None)


class DigimaticGauge:
    """Answers a request with 13 digits, lowest bit first, on open-drain lines. `source` gives millimetres."""

    _HALF_BIT_S = 200e-6

    def __init__(self, board: Board, request: int, clock: int, data: int, source: Source, level: int = 0) -> None:
        self.source = source
        self.delay_s = 0.05
        self.places = 3
        self.inches = False
        self.plugged = True
        self.lose_bits = 0  # from the end of the next frame
        self._board, self._clock, self._data = board, clock, data
        self._requested = lambda: board.level(request) is bool(level)
        self._bits: list[int] = []
        self._busy = False
        board.every(0.002, self._poll)

    def _poll(self) -> None:
        if self.plugged and not self._busy and self._requested():
            self._busy = True
            self._board.after(self.delay_s, self._answer)

    def _answer(self) -> None:
        shown = round(self.source() / (25.4 if self.inches else 1) * 10**self.places)
        digits = [15] * 4 + [8 * (shown < 0), *map(int, f"{abs(shown):06d}"), self.places, int(self.inches)]
        self._bits = [digit >> bit & 1 for digit in digits for bit in range(4)][: 52 - self.lose_bits]
        self.lose_bits = 0
        self._rise()

    def _rise(self) -> None:
        self._board.drive(self._clock, None)
        self._board.drive(self._data, None if not self._bits or self._bits[0] else False)
        self._busy = bool(self._bits)
        if self._bits:
            self._board.after(self._HALF_BIT_S, self._fall)

    def _fall(self) -> None:
        del self._bits[0]
        self._board.drive(self._clock, False)
        self._board.after(self._HALF_BIT_S, self._rise)
