"""Quantities written as text, and the host's units.

The host computes in the first unit of each dimension: s, N, mm, kPa, cm3 and so on.
"""

import math
import re

KGF_N = 9.80665

UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "d": 86400, "yr": 31_536_000},
    "force": {"N": 1, "kN": 1e3, "MN": 1e6, "kgf": KGF_N},
    "length": {"mm": 1, "um": 1e-3, "cm": 10, "m": 1e3},
    "area": {"mm2": 1, "cm2": 100, "m2": 1e6},
    "volume": {"cm3": 1, "mm3": 1e-3, "ml": 1, "l": 1e3, "m3": 1e6},
    "stress": {"kPa": 1, "Pa": 1e-3, "MPa": 1e3, "GPa": 1e6, "bar": 100, "kgf/cm2": KGF_N * 10},
    "angle": {"deg": 1, "rad": 180 / math.pi},
    "temperature": {"degC": 1},
    "mass": {"g": 1, "kg": 1e3},
    "density": {"g/cm3": 1, "t/m3": 1, "kg/m3": 1e-3},
    "fraction": {"1": 1, "%": 0.01},
    "speed": {"mm/min": 1, "mm/s": 60, "mm/h": 1 / 60},
    "strain_rate": {"1/min": 1, "%/min": 0.01, "%/h": 0.01 / 60, "1/s": 60},
    "compliance": {"mm/N": 1, "mm/kN": 1e-3},
    "expansion": {"cm3/kPa": 1, "cm3/MPa": 1e-3},
    "diffusivity": {"m2/yr": 1, "mm2/s": 31.536, "cm2/min": 52.56},
    "viscosity": {"MPa*h": 1},
}

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")


def factor(unit: str, dimension: str) -> float:
    """How many host units make one `unit`. Raises ValueError with the units that would do."""
    known = UNITS[dimension]
    if unit not in known:
        raise ValueError(f"'{unit}' is not a unit of {dimension}; use one of {', '.join(known)}")
    return known[unit]


def parse(text: object, dimension: str) -> float:
    """Read "38 mm" and the like, into host units."""
    if dimension == "fraction" and isinstance(text, int | float) and not isinstance(text, bool):
        return float(text)
    match = _QUANTITY.fullmatch(text) if isinstance(text, str) else None
    if not match or not match[2]:
        raise ValueError(f'write a number and its unit in quotes, such as "10 {next(iter(UNITS[dimension]))}"')
    return float(match[1]) * factor(match[2], dimension)
