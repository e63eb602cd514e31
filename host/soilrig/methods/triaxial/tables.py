"""The tables and figures of GOST 26518-85. Stresses are in kPa, times in s, strains and indices are fractions."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, TypeVar

from soilrig.methods.common_soil import liquidity_index, plasticity_index
from soilrig.sheet.base import Sample

MINUTE, HOUR = 60, 3600

LEAST_DIAMETER_MM = 38  # 1.4
LEAST_DIAMETER_IN_GRAINS = 5
HEIGHT_IN_DIAMETERS = (2.0, 2.5)
LEAST_SPECIMENS = 3  # 1.7
CELL_PRESSURE_TOLERANCE = 0.02  # 2.3
PRESSURE_TIME_S = (5 * MINUTE, 10 * MINUTE)  # 4.1.1
STRAIN_LIMIT = 0.15  # 4.1.3
HIGH_PRESSURE_STEP = 0.1  # note to table 2
STABLE_VOLUMETRIC_STRAIN = 0.0003  # 4.2.3
TEMPERATURE_SWING_C = 1.0  # note to table 3
LOAD_STEP = 0.1  # 4.1.2, 4.3.5
STABLE_AXIAL_STRAIN = 0.0001  # 4.3.6, 4.3.11
AREA_CORRECTION_ABOVE = 0.03  # 5.1, note 2


class Shearing(NamedTuple):
    clause: str
    strain_per_min: float
    step_clause: str
    step_s: float  # between steps, or the window in which a step must come to rest
    reading_clause: str
    reading_s: float


UNDRAINED = Shearing("4.1.2", 0.02, "4.1.2", 15, "4.1.4", 15)
DRAINED = Shearing("4.3.5", 0.003, "4.3.6", MINUTE, "4.3.7", 2 * MINUTE)


class Schedule(NamedTuple):
    at_s: tuple[float, ...]
    every_s: float


class Timing(NamedTuple):
    consolidation_hold_s: float  # 4.2.2
    consolidation_readings: Schedule  # 4.2.4
    stiffness_readings: Schedule  # 4.3.12


_FIRST_HALF_HOUR = tuple(minutes * MINUTE for minutes in (1, 5, 15, 30))
SAND = Timing(5 * MINUTE, Schedule((), HOUR / 2), Schedule(_FIRST_HALF_HOUR, HOUR / 2))
COHESIVE = Timing(
    15 * MINUTE,
    Schedule(tuple(hours * HOUR for hours in range(1, 9)), 12 * HOUR),
    Schedule((*_FIRST_HALF_HOUR, *(hours * HOUR for hours in (1, 2, 4, 6, 8))), 12 * HOUR),
)


class Soils(NamedTuple):
    """The soils that a table's row is for. The first row that takes a sample is its row."""

    names: str
    il_up_to: float = inf
    ip_below: float = inf
    sizes: str = ""
    densities: str = ""

    def take(self, sample: Sample) -> bool | None:
        """None if that depends on something that the sheet does not give."""
        il, ip = liquidity_index(sample), plasticity_index(sample)
        tests = [
            None if sample.soil is None else sample.soil in self.names.split(),
            self.il_up_to == inf or (None if il is None else il <= self.il_up_to),
            self.ip_below == inf or (None if ip is None else ip < self.ip_below),
            not self.sizes or (sample.sand_size and sample.sand_size in self.sizes.split()),
            not self.densities or (sample.sand_density and sample.sand_density in self.densities.split()),
        ]
        return False if False in tests else None if None in tests else True


_COHESIVE = "sandy-loam loam clay organic"
_ANY = f"sand {_COHESIVE}"
_BELOW_ZERO = -1e-9

# Table 1.
UU_PRESSURES = (
    (Soils(_COHESIVE, il_up_to=0.5), (100, 200, 300)),
    (Soils(_COHESIVE, il_up_to=1.0), (50, 100, 150)),
    (Soils(_COHESIVE), (25, 50, 75)),
)


class Consolidation(NamedTuple):
    pressures: tuple[int, ...]
    steps: tuple[tuple[float, float], ...]  # a step, and the pressure up to which it is used


HARD = Consolidation((100, 300, 500), ((100, inf),))
FIRM = Consolidation((100, 200, 300), ((50, inf),))
SOFT = Consolidation((100, 150, 200), ((25, 100), (50, inf)))

# Table 2.
CONSOLIDATION = (
    (Soils("sand", sizes="gravelly coarse medium", densities="dense"), HARD),
    (Soils("clay", il_up_to=_BELOW_ZERO), HARD),
    (Soils("sand", sizes="gravelly coarse medium fine", densities="dense medium"), FIRM),
    (Soils("sandy-loam loam clay", il_up_to=0.5), FIRM),
    (Soils(_ANY), SOFT),
)

# Table 3.
STABILISATION_S = (
    (Soils("sand"), HOUR / 2),
    (Soils("sandy-loam"), 6 * HOUR),
    (Soils("loam", ip_below=0.12), 6 * HOUR),
    (Soils(_ANY), 12 * HOUR),
)

# Table 4: step 1, steps 2 to 6, and those from step 7, as shares of σ3.
STIFFNESS_STEPS = (
    (Soils("sand"), (0.30, 0.30, 0.15)),
    (Soils("sandy-loam"), (0.10, 0.20, 0.10)),
    (Soils("loam", il_up_to=0.5), (0.10, 0.20, 0.10)),
    (Soils("loam"), (0.08, 0.15, 0.08)),
    (Soils("clay", il_up_to=0.5), (0.06, 0.15, 0.06)),
    (Soils(_ANY), (0.05, 0.10, 0.05)),
)
STIFFNESS_STEP_COUNTS = (1, 5)

Entry = TypeVar("Entry")


def exact(table: Sequence[tuple[Soils, Entry]], sample: Sample) -> Entry | None:
    """The sample's entry; None if it has none, or if the sheet says too little to choose it."""
    for soils, entry in table:
        if (taken := soils.take(sample)) is not False:
            return entry if taken else None
    return None


def gentlest(table: Sequence[tuple[Soils, Entry]], sample: Sample) -> Entry:
    """The sample's entry. Where the sheet says too little, it is the one with the smallest steps and longest waits."""
    return next((entry for soils, entry in table if soils.take(sample)), table[-1][1])
