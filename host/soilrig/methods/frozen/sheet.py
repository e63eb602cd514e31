"""The sheet for frozen soil in uniaxial compression."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from soilrig.methods.curves import ASCENDING
from soilrig.sheet import base
from soilrig.sheet.fields import (
    Compliance,
    Dimension,
    Duration,
    Force,
    Fraction,
    Mass,
    PositiveStress,
    Section,
    Size,
    Speed,
    Stress,
    Temperature,
    Viscosity,
)

Scheme = Literal["fast", "creep", "viscosity"]
Moment = Annotated[float, Field(ge=0), Dimension("time")]  # s
Period = Annotated[tuple[Moment, Moment], ASCENDING]
Share = Annotated[Fraction, Field(gt=0, lt=1)]


class Sample(base.Sample):
    ice_content: Annotated[Fraction, Field(ge=0, le=1)] | None = None


class Apparatus(base.Apparatus):
    compliance: Compliance | None = None


class Procedure(base.Procedure):
    Roc: PositiveStress | None = None
    Roc_from: str | None = None
    R: PositiveStress | None = None
    R_divisor: Annotated[float, Field(gt=0)] = 5
    stress_step: PositiveStress | None = None
    step_duration: Duration = 86_400
    longest_step: Duration = 10 * 86_400
    most_steps: Annotated[int, Field(ge=1, le=30)] = 15
    rate: Speed | None = None
    break_drop: Share = 0.2
    area_update: Literal["continuous", "3 %"] = "continuous"
    widening_slope: Annotated[float, Field(ge=0, le=2)] = 0.8
    steady_within: Size = 0.02
    steady_least: Annotated[float, Field(ge=0), Dimension("length")] = 0.02
    judge_at: Literal["step-end", "any-time"] = "step-end"
    straight_within: Share = 0.1
    temperature_band: Annotated[Temperature, Field(gt=0)] = 0.5


class Processing(Section):
    service_life: Duration = 4.38e5 * 3600


class Sim(Section):
    Roc: PositiveStress | None = None
    failure: Literal["brittle", "plastic"] = "brittle"
    creep_threshold: PositiveStress | None = None
    A0: PositiveStress | None = None
    m: Annotated[float, Field(ge=0.3, le=1)] = 0.8
    alpha: Annotated[float, Field(ge=0.02, le=0.5)] = 0.15
    nu: Annotated[float, Field(ge=0, le=0.5)] = 0.35
    eta: Viscosity = 2400
    sigma_L: Annotated[Stress, Field(ge=0)] | None = None
    temperature_swing: Annotated[Temperature, Field(ge=0)] = 0.1


class Specimen(base.Specimen):
    constants = ("axial_force", "axial_stress", "temperature")

    axial_force: Annotated[Force, Field(gt=0)] | None = None
    axial_stress: PositiveStress | None = None
    temperature: Temperature | None = None
    ring_mass: Mass | None = None
    ring_and_soil_mass: Mass | None = None
    failure: Literal["brittle", "plastic"] | None = None
    failure_force: Annotated[Force, Field(gt=0)] | None = None
    undamped_step: Annotated[int, Field(ge=1)] | None = None
    creep_fit_range: Period | None = None
    steady_range: dict[int, Period] = Field(default_factory=dict)
    straight_range: Annotated[tuple[Stress, Stress], ASCENDING] | None = None

    @property
    def typed(self) -> bool:
        """Whether its failure was noted by hand, so that there is nothing to run."""
        return self.failure_force is not None


class Sheet(base.Sheet):
    scheme: Scheme = "creep"
    sample: Sample | None = None
    apparatus: Apparatus = Field(default_factory=Apparatus)
    procedure: Procedure = Field(default_factory=Procedure)
    processing: Processing = Field(default_factory=Processing)
    sim: Sim = Field(default_factory=Sim)
    specimen: Sequence[Specimen] = ()
