"""A workbook of results, journal and readings. Numbers are numbers, and text is never a formula."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from functools import cache
from html import escape
from itertools import count
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from soilrig.export import columns
from soilrig.export.files import destination, replacing, safe_names
from soilrig.readings import Readings
from soilrig.reports import numbers, particulars, terminal
from soilrig.results import Result, Table
from soilrig.sheet.base import Sheet
from soilrig.text import Language, Text, say

MOST_ROWS = 1_048_575  # under a worksheet's header
LONGEST_TITLE = 26  # of Excel's 31 characters, with room for a number
RESULTS, JOURNAL = Text("Results", "Результаты"), Text("Journal", "Журнал")
_BATCH = 20_000
_BOLD = Font(bold=True)


class _Page:
    def __init__(self, book: Workbook, title: str, language: Language, first_width: int = 18) -> None:
        self.sheet: Any = book.create_sheet(title)
        self._language: Language = language
        for place in range(1, 21):
            self.sheet.column_dimensions[get_column_letter(place)].width = first_width if place == 1 else 18

    def cell(self, content: float | str | Text | None, decimals: int | None = None, bold: bool = False) -> Any:
        """A number keeps all its digits, and is only shown rounded."""
        if isinstance(content, str | Text):
            cell = WriteOnlyCell(self.sheet, ILLEGAL_CHARACTERS_RE.sub(" ", say(content, self._language)))
            cell.data_type = "s"
            if str(cell.value).startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # so that editing it does not make it a formula either
        else:
            cell = WriteOnlyCell(self.sheet, float(content) if content is not None and math.isfinite(content) else None)
            if decimals is not None:
                cell.number_format = "0." + "0" * decimals if decimals > 0 else "0"
        if bold:
            cell.font = _BOLD
        return cell

    def heading(self, words: Text | str) -> None:
        self.sheet.append([])
        self.sheet.append([self.cell(words, bold=True)])

    def header(self, names: Iterable[str]) -> None:
        cells = [self.cell(name, bold=True) for name in names]
        for cell in cells:
            cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
        self.sheet.append(cells)

    def lines(self, rows: Iterable[Iterable[Text | str]]) -> None:
        for row in rows:
            self.sheet.append([self.cell(words) for words in row])

    def table(self, table: Table) -> None:
        self.heading(table.title)
        self.header(numbers.caption(heading, self._language) for heading in table.headings)
        for row in table.rows:
            self.sheet.append(
                [self.cell(content, it.decimals) for content, it in zip(row, table.headings, strict=True)]
            )


def write(sheet: Sheet, result: Result, out: str | Path | None, language: Language, _: object) -> list[Path]:
    path = destination(sheet, out, ".xlsx")
    with replacing(path) as scratch:
        scratch.touch()  # a place that cannot be written fails before openpyxl opens its own scratch files
        book, bodies = Workbook(write_only=True), []
        # Excel keeps the name "History" for itself.
        taken = [RESULTS.say(language), JOURNAL.say(language), "History"]
        titles = safe_names([*taken, *(re.sub(r"[\[\]']", "_", name)[:LONGEST_TITLE] for name in result.readings)])
        _results(_Page(book, taken[0], language, 44), sheet, result, language)
        if result.journal:
            journal = _Page(book, taken[1], language)
            for table in result.journal:
                journal.table(table)
        for title, readings in zip(titles[len(taken) :], result.readings.values(), strict=True):
            for part, first in enumerate(range(0, max(1, len(readings)), MOST_ROWS)):
                page = _Page(book, f"{title}+{part}" if part else title, language)
                page.sheet.freeze_panes = "A2"
                page.header([*columns.headed(readings), *([] if readings.stage is None else [columns.STAGE])])
                bodies.append((page, readings.take(slice(first, first + MOST_ROWS))))
        _save(book, bodies, scratch)
    return [path]


def _results(page: _Page, sheet: Sheet, result: Result, language: Language) -> None:
    page.sheet.append([page.cell(terminal.title(sheet, language), bold=True)])
    page.lines([*particulars.identification(sheet, result), *result.conditions, *particulars.apparatus(sheet, result)])
    if particulars.simulated(result):
        page.heading(particulars.SIMULATED)
    page.heading(RESULTS)
    for value in result.headline:
        label, number = page.cell(value.label), page.cell(value.value, value.decimals, bold=True)
        page.sheet.append([label, page.cell(value.symbol), number, page.cell(value.unit)])
    for table in (*result.tables, *particulars.specimen_tables(sheet, result)):
        page.table(table)
    notes: dict[Text, list[list[Text | str]]] = {
        Text("Processing", "Обработка результатов"): [[choice] for choice in result.choices],
        Text("Deviations", "Отклонения"): [[found.clause, found.message] for found in result.deviations],
        Text("Warnings", "Предупреждения"): [[notice.code, notice.message] for notice in result.warnings],
    }
    for title, rows in notes.items():
        if rows:
            page.heading(title)
            page.lines(rows)


def _save(book: Workbook, bodies: list[tuple[_Page, Readings]], path: Path) -> None:
    """openpyxl writes all but the rows of readings, which go straight into its XML: it is slow with many cells."""
    book.save(frame := io.BytesIO())
    parts = {page.sheet.path.lstrip("/"): readings for page, readings in bodies}
    with ZipFile(frame) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            head, end, tail = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as file:
                file.write(head)
                file.writelines(_rows(parts[name]) if name in parts else ())
                file.write(end + tail)


def _rows(readings: Readings) -> Iterator[bytes]:
    """The rows under the header. A faulty sensor's reading is the text `nan`."""
    headed = list(columns.headed(readings).values())
    letters = [get_column_letter(place + 1) for place in range(len(headed) + 1)]
    form = "".join(f'<c r="{letter}{{0}}"><v>{{{place}!r}}</v></c>' for place, letter in enumerate(letters[:-1], 1))
    if readings.stage is not None:
        form += f'<c r="{letters[-1]}{{0}}"{{{len(letters)}}}</c>'
    form, inline = f'<row r="{{0}}">{form}</row>', cache(_inline)
    for first in range(0, len(readings), _BATCH):
        batch = slice(first, first + _BATCH)
        cells = [np.where(np.isfinite(values[batch]), values[batch] + 0.0, np.nan).tolist() for values in headed]
        if readings.stage is not None:
            cells.append([inline(stage) for stage in readings.stage[batch].tolist()])
        rows = "".join(map(form.format, count(first + 2), *cells))
        yield rows.replace("><v>nan</v>", inline("nan")).encode()


def _inline(words: str) -> str:
    """The rest of a cell's opening tag, and its content."""
    return f' t="inlineStr"><is><t>{escape(ILLEGAL_CHARACTERS_RE.sub(" ", words), quote=False)}</t></is>'
