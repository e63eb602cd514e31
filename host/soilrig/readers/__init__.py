"""Readings from other rigs' files and typed journals."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from soilrig import units
from soilrig.errors import SoilrigError
from soilrig.readings import QUANTITIES, Floats, Readings
from soilrig.sheet.base import Column, Sheet, Specimen


def load_readings(sheet: Sheet, specimen: Specimen, key: str = "readings") -> Readings | None:
    """The file that the specimen's `key` names; else its log; else None."""
    name = getattr(specimen, key, None)
    if name is not None:
        return _read(sheet.path.parent / name, QUANTITIES, sheet.columns, sheet.rows)
    try:
        from soilrig.store import log_path, read_log
    except ImportError:
        return None
    path = log_path(sheet, specimen.id)
    return read_log(path) if path.exists() else None


def read_columns(path: Path, dimensions: Mapping[str, str], sheet: Sheet | None = None) -> dict[str, Floats]:
    """The named columns of any table, in host units."""
    return _read(path, dimensions, {}, {}).columns


def _read(
    path: Path, dimensions: Mapping[str, str], mapped: Mapping[str, Column], keep: Mapping[str, str | float]
) -> Readings:
    rows = [row for row in csv.reader(path.read_text("utf-8-sig", errors="replace").splitlines()) if row]
    while path.suffix == ".gds" and len(rows[0]) <= 2:
        del rows[0]
    header, *rows = rows
    for title, value in keep.items():
        at = header.index(title)
        rows = [row for row in rows if row[at] == (value if isinstance(value, str) else f"{value:g}")]
    parts = [re.fullmatch(r"(.*?)\s*(?:[\[(](.*)[\])])?", title) for title in header]
    names = [(part[1], part[2]) for part in parts if part]
    wanted = {name: Column(column=at + 1) for at, (name, _) in enumerate(names) if name in dimensions}
    wanted |= {name: it if isinstance(it, Column) else Column(column=it) for name, it in mapped.items()}
    columns = {}
    try:
        for name, it in wanted.items():
            at = it.column - 1 if isinstance(it.column, int) else header.index(it.column)
            scale = it.sign * units.factor(it.unit or names[at][1] or "1", dimensions[name])
            columns[name] = scale * np.array([float(row[at].replace(",", ".")) for row in rows])
    except ValueError as error:
        raise SoilrigError(f"{path}: {error}") from None
    stage = np.array([row[header.index("stage")] for row in rows]) if "stage" in header else None
    return Readings(str(path), columns, stage)
