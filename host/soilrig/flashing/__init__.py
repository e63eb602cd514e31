"""Puts the firmware and a rig's wiring onto a board (docs/setup.md)."""

from soilrig.flashing.install import Flashed, flash

__all__ = ["Flashed", "flash"]
