"""What the host knows of a rig: the two documents that its board keeps (docs/wire.md)."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class RigInfo:
    config: dict[str, Any]
    calibration: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.config["name"])

    def has(self, part: str) -> bool:
        """Whether the rig has a sensor, axis, valve or switch of this name."""
        return any(part in self.config.get(group, {}) for group in ("sensors", "axes", "valves", "switches"))
