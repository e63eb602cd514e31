"""A specimen's readings as they are exported, under the headers that soilrig reads back."""

from soilrig import units
from soilrig.readings import QUANTITIES, Floats, Readings

COUNTS = ("seq", "step")
STAGE = "stage"


def headed(readings: Readings) -> dict[str, Floats]:
    """The columns by their `name [unit]`, time first and the counts last. The stage, if any, follows them."""
    names = sorted((name for name in QUANTITIES if name in readings), key=lambda name: name in COUNTS)
    return {_header(name): readings[name] for name in names}


def _header(name: str) -> str:
    return name if name in COUNTS else f"{name} [{next(iter(units.UNITS[QUANTITIES[name]]))}]"
