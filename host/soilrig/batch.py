"""Many sheets at once: a folder of them, or the series in another program's file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from soilrig.errors import SoilrigError
from soilrig.processing import process
from soilrig.reports import numbers
from soilrig.results import Heading, Result, Table
from soilrig.sheet.base import Sheet
from soilrig.sheet.load import load_sheet
from soilrig.text import Language, Text

_SHEET_MARK = re.compile(rb"^\W*(method|scheme|sample|specimen|material)\b", re.MULTILINE)


@dataclass(frozen=True)
class Outcome:
    """A sheet's result, or why it has none."""

    name: str
    sheet: Sheet | None = None
    result: Result | None = None
    error: Text | None = None

    def as_json(self) -> dict[str, Any]:
        return {"sheet": self.name, **(self.result.as_json() if self.result else {"error": str(self.error)})}


def process_folder(folder: Path) -> list[Outcome]:
    """Every sheet in a folder and below it. A bad one does not stop the rest."""
    outcomes = [attempt(path.relative_to(folder).as_posix(), path) for path in _sheets_in(folder)]
    if not outcomes:
        raise SoilrigError(
            f"{folder}: there is no sheet (*.toml) here; `soilrig new METHOD` writes one",
            f"{folder}: здесь нет заданий (*.toml); создайте задание командой `soilrig new МЕТОД`",
        )
    return outcomes


def attempt(name: str, source: Sheet | Path) -> Outcome:
    try:
        sheet = source if isinstance(source, Sheet) else load_sheet(source)
        return Outcome(name, sheet, process(sheet))
    except SoilrigError as error:
        return Outcome(name, error=error.text)
    except OSError as error:
        return Outcome(name, error=Text(*[f"{error.filename or name}: {error.strerror}"] * 2))


def summary(outcomes: list[Outcome], language: Language) -> Table:
    """One row for each sheet."""
    labels = (("Sheet", "Задание"), ("Sample", "Проба"), ("Method", "Метод"), ("Results", "Результаты"))
    headings = [Heading(Text(*label)) for label in (*labels, ("Warnings", "Предупреждения"))]
    rows: list[list[str | Text]] = []
    for outcome in outcomes:
        if outcome.sheet is None or outcome.result is None:
            rows.append([outcome.name, "", "", Text("not processed", "не обработано"), ""])
            continue
        sheet, result = outcome.sheet, outcome.result
        values = [
            f"{value.symbol or value.label.say(language)} = {numbers.headline(value, language)}"
            for value in result.headline
            if value.value is not None
        ]
        method = f"{sheet.method} {getattr(sheet, 'scheme', None) or ''}".strip()
        codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
        rows.append([outcome.name, sheet.sample.id if sheet.sample else "", method, "; ".join(values), codes])
    return Table(Text("Summary", "Сводная таблица"), headings, rows)


def _sheets_in(folder: Path) -> Iterator[Path]:
    """TOML files, less hidden ones and those that are plainly something else, such as a board's."""
    for path in sorted(folder.rglob("*.[tT][oO][mM][lL]")):
        if any(part.startswith(".") for part in path.relative_to(folder).parts) or not path.is_file():
            continue
        try:
            with path.open("rb") as file:
                # Without its zero bytes, UTF-16 reads as ASCII.
                is_sheet = bool(_SHEET_MARK.search(file.read(1 << 20).replace(b"\0", b"")))
        except OSError:
            is_sheet = True  # so that the summary says it could not be read
        if is_sheet:
            yield path
