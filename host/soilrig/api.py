"""The commands whose work lies in several modules, as single functions."""

from pathlib import Path

from soilrig.plans import Plan
from soilrig.reports.plans import plans_for
from soilrig.sheet import create
from soilrig.sheet.base import Sheet
from soilrig.sheet.load import load_sheet


def new(method: str, out: str | Path | None = None, scheme: str | None = None) -> Path:
    """Write a commented sheet, and return its path. It never overwrites a file."""
    sheet = create.from_template(method, scheme, None if out is None else Path(out))
    create.write([sheet])
    return sheet.path


def plan(sheet: Sheet | str | Path, rig: str = "sim") -> list[Plan]:
    """Each specimen's stages, programme and deviations on this rig. Nothing moves."""
    return plans_for(sheet if isinstance(sheet, Sheet) else load_sheet(sheet), rig)[1]
