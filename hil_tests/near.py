"""Brings the ram close to the specimen beforehand, as an operator does: the search for contact is slow."""

from collections.abc import Mapping
from dataclasses import replace

from soilrig.sim.plant import Bench, Plant

STRIDE_NM = 5000
LEFT_NM = 10_000
FARTHEST_NM = 5_000_000


class _Advanced:
    def __init__(self, plant: Plant, by_nm: float) -> None:
        self._plant, self._by_nm = plant, by_nm
        self.truth: dict[str, float] = {}
        self.advance(1, {}, {})

    def advance(self, dt_s: float, positions: Mapping[str, float], valves: Mapping[str, bool]) -> None:
        self._plant.advance(dt_s, {**positions, "axial": positions.get("axial", 0) + self._by_nm}, valves)
        self.truth = self._plant.truth

    def operate(self, prompt: str) -> None:
        self._plant.operate(prompt)


def brought_near(bench: Bench) -> Bench:
    """Contact is found on a spare specimen, as the place where the force begins to climb for good."""
    spare, forces = bench.mount(""), []
    for position_nm in range(0, FARTHEST_NM, STRIDE_NM):
        spare.advance(0.1, {"axial": position_nm}, {})
        forces.append(spare.truth["axial_force"])
        if len(forces) > 4 and forces[-1] - forces[-2] > 5 * abs(forces[3] - forces[2]) + 10:
            break
    else:
        return bench
    return replace(bench, mount=lambda specimen: _Advanced(bench.mount(specimen), position_nm - STRIDE_NM - LEFT_NM))
