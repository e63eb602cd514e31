"""The simple-shear sheet. A key left out takes its value from `tables`."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from soilrig import units
from soilrig.methods.curves import ASCENDING
from soilrig.sheet import base
from soilrig.sheet.fields import (
    Angle,
    Compliance,
    Diffusivity,
    Dimension,
    Duration,
    Force,
    Fraction,
    Length,
    PositiveStress,
    Section,
    Size,
    Speed,
    Stress,
)

Scheme = Literal["CD", "CU", "UU", "CV"]
Share = Annotated[Fraction, Field(gt=0, lt=1)]
ROOT_MINUTES = "sqrt(min)"


def _as_time(text: object) -> object:
    """An abscissa of the root-time plot is turned into its time."""
    if isinstance(text, str) and text.endswith(ROOT_MINUTES):
        root = units.parse(text.removesuffix(ROOT_MINUTES).replace(",", ".") + "min", "time") / 60
        return f"{root * abs(root):.9g} min"
    return text


Moment = Annotated[float, Field(ge=0), Dimension("time"), BeforeValidator(_as_time)]  # s


class Apparatus(base.Apparatus):
    box_type: Literal["I", "II"] = "I"
    carriage_friction: Annotated[Force, Field(ge=0)] | None = None
    compliance: Compliance | None = None


class Procedure(base.Procedure):
    soak: bool = False
    soak_time: Duration | None = None
    saturated: bool = True
    design_stress: PositiveStress | None = None
    steps: Literal["table", "doubling"] = "table"
    step_stresses: Sequence[PositiveStress] | None = None
    step_hold: Duration | None = None
    stabilisation_time: Duration | None = None
    stabilisation_strain: Share | None = None
    consolidated_elsewhere: bool = False
    rate_from: Literal["t100", "table"] = "t100"
    shear_rate: Speed | None = None
    failure_time_factor: Annotated[float, Field(gt=0, le=1000)] = 13
    failure_displacement: Size | None = None
    rate_for_140_mm: Speed = 0.10
    peak_drop: Share = 0.05
    plateau_span: Share = 0.05
    plateau_rise: Share = 0.005
    shear_to_limit: bool = False


class Sim(Section):
    """The simulated soil. What is left out is usual for the sample's kind of soil."""

    phi: Annotated[Angle, Field(ge=0, lt=60)] | None = None
    c: Annotated[Stress, Field(ge=0)] | None = None
    cu: PositiveStress | None = None
    E: PositiveStress | None = None
    nu: Annotated[float, Field(ge=0, lt=0.5)] | None = None
    dilation: Annotated[Angle, Field(gt=-30, lt=30)] | None = None
    cv: Diffusivity | None = None
    softening: Annotated[Fraction, Field(ge=0, lt=1)] | None = None


class Specimen(base.Specimen):
    constants = ("normal_force",)

    normal_force: Annotated[Force, Field(gt=0)] | None = None
    normal_stress: PositiveStress | None = None
    shear_stress: Annotated[Stress, Field(ge=0)] | None = None
    pore_pressure: Stress | None = None
    consolidation: str | None = None
    consolidated_height: Size | None = None
    modulus_range: Annotated[tuple[Length, Length], ASCENDING] | None = None
    dilation_range: Annotated[tuple[Length, Length], ASCENDING] | None = None
    root_time_range: Annotated[tuple[Moment, Moment], ASCENDING] | None = None
    log_time_range: Annotated[tuple[Moment, Moment], ASCENDING] | None = None
    secondary_range: Annotated[tuple[Moment, Moment], ASCENDING] | None = None

    @property
    def typed(self) -> bool:
        """Whether its results are in the sheet, so that there is nothing to run."""
        return self.shear_stress is not None


class Sheet(base.Sheet):
    shear_box: ClassVar[bool] = True

    scheme: Scheme = "CD"
    apparatus: Apparatus = Field(default_factory=Apparatus)
    procedure: Procedure = Field(default_factory=Procedure)
    sim: Sim = Field(default_factory=Sim)
    specimen: Sequence[Specimen] = ()
