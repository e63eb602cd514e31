"""Finds the MicroPython image. Nothing here downloads it."""

import os
from pathlib import Path

NAME = "RPI_PICO-20250415-v1.25.0.uf2"
FETCH = "rp2040py micropython --image 1.25.0 --fetch-fw-only"


class NoImage(Exception):
    pass


def find_image() -> Path:
    if chosen := os.environ.get("MICROPYTHON_UF2"):
        if not Path(chosen).is_file():
            raise FileNotFoundError(f"MICROPYTHON_UF2 names {chosen}, which is not a file")
        return Path(chosen)
    cached = Path.home() / ".cache" / "rp2040py" / NAME
    if not cached.is_file():
        raise NoImage(f"no MicroPython image for the emulator; get it with: {FETCH}")
    return cached
