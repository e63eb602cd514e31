"""What a benchmark returns."""

from typing import Literal, NamedTuple


class Figure(NamedTuple):
    what: str
    measured: str
    target: str  # empty for a baseline, or a figure given for information
    holds: bool | None
    where: Literal["simulator", "emulator", "host"]
