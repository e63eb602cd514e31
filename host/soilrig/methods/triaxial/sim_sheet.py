"""The sheet's [sim] table: the soil that the simulated rig puts in its cell."""

from typing import Annotated

from pydantic import Field

from soilrig.sheet.fields import Angle, Diffusivity, Fraction, PositiveStress, Section, Stress


class Sim(Section):
    """A key that is left out takes a value usual for the sample's soil."""

    phi: Annotated[Angle, Field(ge=0, le=55)] | None = None
    c: Annotated[Stress, Field(ge=0)] | None = None
    cu: PositiveStress | None = None  # a strength that does not depend on pressure, in place of phi and c
    E: PositiveStress | None = None
    nu: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    dilation: Annotated[Angle, Field(ge=0, le=25)] | None = None
    cv: Diffusivity | None = None
    peak_strain: Annotated[Fraction, Field(gt=0, le=1)] | None = None  # plastic strain at the peak
    softening: Annotated[Fraction, Field(ge=0, lt=1)] | None = None  # share of strength lost after it
