"""Joins the chip models to a simulated frame and soil."""

from collections import deque
from random import Random
from typing import Any

from hil_tests.emulator.board import Board
from hil_tests.emulator.wiring import Wiring
from soilrig.sim.devices import PLAY
from soilrig.sim.plant import Plant

STEP_S = 0.005
HX711_SETTLING = 4  # conversions over which its filter spreads a step
ROOM_MILLI_C = 20_000


class Apparatus:
    def __init__(self, board: Board, config: dict[str, Any], plant: Plant | None = None) -> None:
        """Without a plant, every sensor reads zero."""
        self.config, self.plant = config, plant
        self.overrides: dict[str, float] = {}  # counts that a sensor gives, whatever it should
        self._random = Random(0)
        self._shafts = dict.fromkeys(config["axes"], 0.0)
        self._origins = dict(self._shafts)
        self._history = {name: deque[float](maxlen=HX711_SETTLING) for name in config["sensors"]}
        self.wiring = Wiring(board, config, self.counts)
        board.every(STEP_S, self._advance)

    def mount(self, plant: Plant) -> None:
        self.plant, self._origins = plant, dict(self._shafts)

    def _advance(self) -> None:
        for name, axis in self.config["axes"].items():
            rotor = self.wiring.steps(name) * axis["per_step"]
            self._shafts[name] = min(max(self._shafts[name], rotor - PLAY * axis.get("backlash", 0)), rotor)
        if self.plant:
            positions = {name: shaft - self._origins[name] for name, shaft in self._shafts.items()}
            valves = {name: self.wiring.is_open(name) for name in self.config.get("valves", {})}
            self.plant.advance(STEP_S, positions, valves)

    def counts(self, name: str) -> float:
        if name in self.overrides:
            return self.overrides[name]
        sensor = self.config["sensors"][name]
        truth = self.plant.truth if self.plant else {}
        value = truth.get(name, ROOM_MILLI_C if name == "temperature" else 0.0)
        if sensor["driver"] == "hx711":
            self._history[name].append(value)
            value = sum(self._history[name]) / len(self._history[name])
        if sensor["driver"] not in ("quadrature", "digimatic"):
            value += self._random.gauss(0, sensor.get("noise", 0))
        return float(sensor.get("zero", 0) + value * sensor["gain"][1] / sensor["gain"][0])
