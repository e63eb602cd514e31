"""Sheets written from files that a lab already has."""

from collections.abc import Sequence
from pathlib import Path

from soilrig.readers import gds
from soilrig.readers.drafts import from_ags, from_gds, from_tables
from soilrig.readers.drafts.draft import Draft
from soilrig.readers.layout import Hints
from soilrig.readers.table import open_tables
from soilrig.sheet.base import Files


def draft_sheets(
    paths: Sequence[Path], folder: Path, method: str | None = None, scheme: str | None = None
) -> list[Draft]:
    """Sheets for `folder`: one for each series of an AGS4 file, one for all the GDSLAB files, one for the rest."""
    drafts: list[Draft] = []
    tables = []
    for path in dict.fromkeys(paths):
        if path.suffix.lower() == ".ags":
            drafts += from_ags.draft_series(path)
        else:
            tables += open_tables(path, Files(), Hints())
    if known := [table for table in tables if gds.is_gds(table)]:
        drafts.append(from_gds.draft_series(known, folder, scheme))
    if others := [table for table in tables if not gds.is_gds(table)]:
        drafts.append(from_tables.draft_series(others, folder, method, scheme))
    return drafts
