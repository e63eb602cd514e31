"""What the sheets of all methods share. A method subclasses these and adds its own keys."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import Field, PrivateAttr

from soilrig.sheet.fields import Density, Fraction, Length, Mass, Section, Size, Temperature

SHEET_VERSION = 1

Soil = Literal["sand", "sandy-loam", "loam", "clay", "organic"]


class Sample(Section):
    id: str
    site: str | None = None
    structure: str | None = None
    borehole: str | None = None
    depth: Length | None = None
    description: str | None = None
    preparation: str | None = None
    soil: Soil | None = None
    sand_size: Literal["gravelly", "coarse", "medium", "fine", "silty"] | None = None
    sand_density: Literal["dense", "medium", "loose"] | None = None
    plasticity_index: Fraction | None = None
    liquidity_index: Fraction | None = None
    liquid_limit: Fraction | None = None
    plastic_limit: Fraction | None = None
    water_content: Fraction | None = None
    density: Density | None = None
    particle_density: Density | None = None
    largest_grain: Size | None = None
    temperature: Temperature | None = None


class Apparatus(Section):
    name: str | None = None


class Procedure(Section):
    resume_after_power_cut: bool = False


class Specimen(Section):
    id: str
    diameter: Size | None = None
    height: Size | None = None
    readings: str | None = None
    mass: Mass | None = None
    water_content: Fraction | None = None
    final_mass: Mass | None = None
    final_water_content: Fraction | None = None
    final_height: Size | None = None
    final_diameter: Size | None = None
    note: str | None = None


class Column(Section):
    column: str | int
    unit: str | None = None
    sign: Literal[1, -1] = 1


class Protocol(Section):
    number: str | None = None
    customer: str | None = None
    operator: str | None = None
    approver: str | None = None
    date: str | None = None


class Sheet(Section):
    version: int = SHEET_VERSION
    method: str
    sample: Sample | None = None
    protocol: Protocol = Field(default_factory=Protocol)
    columns: dict[str, str | int | Column] = Field(default_factory=dict)
    rows: dict[str, str | float] = Field(default_factory=dict)
    specimen: Sequence[Specimen] = ()

    _path: Path = PrivateAttr(default=Path("sheet.toml"))
    _source: str = PrivateAttr(default="")

    @property
    def path(self) -> Path:
        """Where the sheet is. Its readings and logs are beside it."""
        return self._path

    @property
    def source(self) -> str:
        """The sheet as it was typed, for the log."""
        return self._source
