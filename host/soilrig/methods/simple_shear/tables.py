"""The tables of GOST R 71042-2023, and which of their rows a sample falls in."""

from math import inf
from typing import NamedTuple

from soilrig.methods.common_soil import liquidity_index, plasticity_index
from soilrig.sheet.base import Sample

MINUTE_S = 60
HOUR_S = 3600

LEAST_DIAMETER_MM = 70  # 5.9
HEIGHT_OVER_DIAMETER = (0.25, 0.4)  # 5.9
GRAIN_OVER_HEIGHT = 1 / 5  # 5.9
ACCURACY = 0.05  # 6.7
RATES_MM_MIN = (0.005, 1.0)  # 6.8
DESIGN_FRACTIONS = (0.25, 0.5, 1.0)  # 8.1.2
STEP_ON_S = 2  # 8.1.3.1
STABILISATION_STRAIN = 0.0005  # 8.1.3.1
LEAST_READINGS = 15  # 8.1.3.6
LIMIT_OVER_DIAMETER = 0.2  # 8.1.3.7
UNDRAINED_HOLD_S = 30 * MINUTE_S  # 8.3.3


class SoilRow(NamedTuple):
    soil: str
    ip_below: float
    soak_h: float  # 7.4
    hold_min: float  # table 8.2
    stabilisation_h: float  # table 8.2
    reload_min: float  # 8.1.3.2
    saturated_mm_min: float  # table 8.3
    unsaturated_mm_min: float  # 8.1.4.2
    failure_over_diameter: float  # 8.1.3.4


SOILS = (
    SoilRow("sand", inf, 10 / 60, 5, 0.5, 30, 0.5, 0.5, 0.10),
    SoilRow("sandy-loam", inf, 3, 30, 3, 15, 0.3, 0.5, 0.02),
    SoilRow("loam", 0.12, 6, 30, 6, 30, 0.1, 0.1, 0.02),
    SoilRow("loam", inf, 12, 30, 12, 30, 0.05, 0.05, 0.02),
    SoilRow("clay", 0.22, 12, 30, 12, 30, 0.02, 0.02, 0.02),
    SoilRow("clay", 0.30, 16, 30, 18, 30, 0.02, 0.02, 0.02),
    SoilRow("clay", 0.40, 16, 30, 18, 30, 0.01, 0.01, 0.02),
    SoilRow("clay", inf, 16, 30, 18, 30, 0.005, 0.01, 0.02),
    SoilRow("organic", inf, 36, 60, 24, 30, 0.005, 0.01, 0.02),
)


class Loading(NamedTuple):
    """A row of table 8.1, in kPa: steps are `first_step` up to `first_until`, and `later_step` from there."""

    stresses: tuple[float, float, float]
    first_step: float
    first_until: float
    later_step: float


HARD = Loading((100, 300, 500), 100, 100, 200)
FIRM = Loading((100, 200, 300), 50, 100, 100)
SOFT = Loading((100, 150, 200), 25, 50, 50)
FLUID = Loading((25, 75, 125), 25, 75, 50)

# Table 8.4: the largest diameter in mm, and the rate in mm/min. None is the sheet's `rate_for_140_mm`.
UNDRAINED_RATES = ((80, 0.06), (100, 0.08), (120, 0.10), (140, None), (160, 0.12), (inf, 0.13))


def soil_row(sample: Sample | None) -> SoilRow | None:
    """Without Ip, a loam or clay takes its slowest row."""
    if sample is None:
        return None
    ip = plasticity_index(sample)
    return next((row for row in SOILS if row.soil == sample.soil and (1e9 if ip is None else ip) < row.ip_below), None)


def loading(sample: Sample) -> Loading | None:
    """The row of table 8.1, if the sample is described well enough to choose one."""
    if sample.soil == "sand":
        if sample.sand_density == "dense":
            return HARD if sample.sand_size in ("gravelly", "coarse", "medium") else FIRM
        return {"medium": FIRM, "loose": SOFT}.get(sample.sand_density or "")
    il = liquidity_index(sample)
    if il is None:
        return None
    rows = ((il >= 1, FLUID), (il > 0.5, SOFT), (il > 0.25 or sample.soil != "clay", FIRM), (True, HARD))
    return next(row for applies, row in rows if applies)


def undrained_stress_kpa(sample: Sample) -> float | None:
    """Table 8.5. It has no row for stiffer soils."""
    if sample.soil == "sand":
        return 200 if (sample.sand_size, sample.sand_density) == ("silty", "loose") else None
    il = liquidity_index(sample)
    if il is None:
        return None
    return next((stress for applies, stress in ((il >= 1, 75), (il > 0.75, 150), (il >= 0.5, 200)) if applies), None)


def undrained_rate_mm_min(diameter_mm: float, rate_for_140_mm: float) -> float:
    return next(rate or rate_for_140_mm for largest, rate in UNDRAINED_RATES if diameter_mm <= largest)
