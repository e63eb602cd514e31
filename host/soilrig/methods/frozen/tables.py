"""The figures and tables of GOST 12248.9-2020."""

import numpy as np

from soilrig.methods.frozen.sheet import Sample

HOUR_S = 3600

LEAST_DIAMETER_MM = 70  # 4.5
HEIGHT_OVER_DIAMETER = (2.0, 2.3)  # 4.5
FAST_MM_MIN = 60  # 8.1.1
STRAIN_LIMIT = 0.20  # 8.1.2, 8.2.9
CRUSHED_STRAIN = 0.195  # a record that ends here has reached the limit
STEP_ON_S = 20  # 8.2.1
ROC_DIVISOR = 10  # (8.2)
AREA_STEP = 0.03  # 8.2.5
WIDENING_OFFSET = 0.97  # (8.5)
STEP_S = 24 * HOUR_S  # 8.2.6
LONG_STEP_S = 48 * HOUR_S  # 8.2.6
READ_AT_S = (60, 300, 600, 1200, 1800, 3600, 7200, 14_400, 21_600, 28_800, 86_400)  # 8.2.7
READ_EVERY_S = 12 * HOUR_S  # 8.2.7
STEADY_WINDOW_S = 2 * HOUR_S  # 8.2.9
STILL_MM, STILL_WINDOW_S = 0.01, 12 * HOUR_S  # 8.3.4
FLOWING_MM_S = 1.1 * STILL_MM / STILL_WINDOW_S  # just clear of rest
LEAST_POINTS = 3  # 8.3.8
RC_SHARE = 0.6  # (9.3)

# Table В.1, in MPa.
ICE_RICH = 0.2
TEMPERATURES_C = (-0.3, -0.5, -1, -1.5, -2, -2.5, -3, -3.5, -4, -6, -8, -10)
RESISTANCE_MPA = {
    "medium sand": (0.55, 0.95, 1.25, 1.45, 1.6, 1.8, 1.95, 2.0, 2.2, 2.6, 2.95, 3.3),
    "fine sand": (0.45, 0.7, 0.9, 1.1, 1.3, 1.4, 1.6, 1.7, 1.8, 2.2, 2.55, 2.86),
    "sandy-loam": (0.3, 0.5, 0.7, 0.8, 1.05, 1.15, 1.3, 1.4, 1.5, 1.9, 2.25, 2.5),
    "loam": (0.25, 0.45, 0.55, 0.65, 0.8, 0.9, 1.0, 1.1, 1.2, 1.55, 1.9, 2.2),
    "ice-rich": (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.85, 0.95, 1.25, 1.55, 1.75),
}
_SAND_ROWS = {"medium": "medium sand", "fine": "fine sand", "silty": "fine sand"}
_SOIL_ROWS = {"sandy-loam": "sandy-loam", "loam": "loam", "clay": "loam"}


def design_resistance_kpa(sample: Sample | None) -> float | None:
    """R from table В.1, interpolated in temperature. None where the table has no such soil or temperature."""
    if sample is None or sample.temperature is None:
        return None
    row = _SAND_ROWS.get(sample.sand_size or "") if sample.soil == "sand" else _SOIL_ROWS.get(sample.soil or "")
    if (sample.ice_content or 0) >= ICE_RICH and sample.soil != "organic":
        row = "ice-rich"
    if row is None or not TEMPERATURES_C[-1] <= sample.temperature <= TEMPERATURES_C[0]:
        return None
    return 1000 * float(np.interp(sample.temperature, TEMPERATURES_C[::-1], RESISTANCE_MPA[row][::-1]))
