"""A specimen's plan: the programme for the board, and what it means to a person."""

from dataclasses import dataclass, field
from typing import Any

from soilrig.results import Deviation
from soilrig.text import Text


@dataclass(frozen=True)
class Step:
    """One stage of the programme, in words."""

    title: Text
    ends: Text
    clause: str
    likely_s: float


@dataclass
class Plan:
    specimen: str
    programme: dict[str, Any]  # docs/programmes.md
    steps: list[Step]  # one for each of the programme's stages, in its order
    prompts: dict[str, Text] = field(default_factory=dict)  # a stage's "prompt" -> what the operator is asked
    deviations: list[Deviation] = field(default_factory=list)

    @property
    def likely_s(self) -> float:
        return sum(step.likely_s for step in self.steps)
