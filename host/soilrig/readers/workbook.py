"""An XLSX workbook's worksheets as tab-separated text, so that one reader serves both.

The XML is streamed here: openpyxl builds an object for each cell, and to open a workbook that does not state its
sizes it parses every worksheet to the end. It still says which number formats are dates, and what the dates are.
"""

import datetime
import posixpath
import re
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse, parse

from soilrig.errors import SoilrigError
from soilrig.readers.decoding import check_size

_BLOCK_ROWS = 2000
_MOST_ROWS = 1_048_576  # a worksheet's own limit
# A time of day that has run past midnight comes back as a date in the first months of 1900.
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")  # how Excel writes a control character


class _Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links, root = self._links(main), self._root(main)
        self._parts = dict(links.values())
        self._from_1904 = any(it.get("date1904") in ("1", "true") for it in root.iterfind("{*}workbookPr"))
        self.worksheets: dict[str, str] = {}  # the part for each name
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            kind, part = next((links[value] for key, value in sheet.items() if key.endswith("}id")), ("", ""))
            if kind == "worksheet":
                self.worksheets[sheet.attrib["name"]] = part

    def lines(self, name: str) -> Iterator[str]:
        """A line for each row, empty ones too, so that line numbers are row numbers."""
        count = 0
        for row in self._elements(self.worksheets[name], "row"):
            number = min(_MOST_ROWS + 1, int(float(row.get("r", count + 1))))
            yield from ["\n"] * (number - count - 1)
            count = number
            yield self._line(row)

    def _line(self, row: Element) -> str:
        texts: list[str] = []
        spellers, value_tag = self._spellers, row.tag[:-3] + "v"
        for cell in row:
            if place := cell.get("r"):
                texts += [""] * (_column(place.rstrip("0123456789")) - 1 - len(texts))
            kind, value = cell.get("t", "n"), cell.findtext(value_tag)
            if kind == "n":
                texts.append(spellers.get(cell.get("s", "0"), _number)(value) if value else "")
            elif kind == "s":
                texts.append(self._strings[int(value)] if value else "")
            elif kind == "b":
                texts.append(str(value == "1") if value else "")  # never a number
            else:
                texts.append(_tidy(value) if value else "".join(map(_words, cell.iterfind("{*}is"))))
        return "\t".join(texts) + "\n"

    @cached_property
    def _strings(self) -> list[str]:
        part = self._parts.get("sharedStrings")
        return [_words(item) for item in self._elements(part, "si")] if part else []

    @cached_property
    def _spellers(self) -> dict[str, Callable[[str], str]]:
        """For the styles under which a number is a date, a time or a percentage."""
        from openpyxl.styles import numbers

        root = self._root(self._parts["styles"]) if "styles" in self._parts else Element("")
        codes = {str(number): code for number, code in numbers.BUILTIN_FORMATS.items()}
        codes |= {it.attrib["numFmtId"]: it.get("formatCode", "") for it in root.iterfind("{*}numFmts/{*}numFmt")}
        found: dict[str, Callable[[str], str]] = {}
        for place, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            code = codes.get(style.get("numFmtId", "0"), "")
            if numbers.is_date_format(code):
                found[str(place)] = partial(_moment, self._from_1904, numbers.is_timedelta_format(code))
            elif "%" in re.sub(r'"[^"]*"|\\.', "", code):
                found[str(place)] = lambda value: _number(f"{float(value) * 100:.15g}") + "%"
        return found

    def _root(self, part: str) -> Element:
        with self._archive.open(part) as file:
            return parse(file).getroot()

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        """One at a time, in any namespace."""
        ending = "}" + tag
        with self._archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag.endswith(ending):
                    yield element
                    element.clear()

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the place of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels"))
        }


@contextmanager
def _opened(path: Path, limit_mb: int) -> Iterator[_Book]:
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()), limit_mb)
            yield _Book(archive)
    except SoilrigError:
        raise
    except Exception as error:  # a damaged file fails in zip, zlib or XML, or lacks a part, in many ways
        raise SoilrigError(
            f"{path}: it cannot be read as an XLSX workbook ({error}); save it again as .xlsx or .csv",
            f"{path}: файл не читается как книга XLSX ({error}); сохраните его заново как .xlsx или .csv",
        ) from None


def worksheet_names(path: Path, limit_mb: int) -> list[str]:
    with _opened(path, limit_mb) as book:
        return list(book.worksheets)


def blocks(path: Path, name: str, limit_mb: int) -> Generator[str]:
    with _opened(path, limit_mb) as book:
        lines = islice(book.lines(name), _MOST_ROWS)
        while block := "".join(islice(lines, _BLOCK_ROWS)):
            yield block


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters))


def _number(text: str) -> str:
    """The exponent says that the point in 1.234 is a decimal one."""
    return text + "e0" if text[-4:-3] == "." and text[-3:].isdigit() else text


def _moment(from_1904: bool, elapsed: bool, days: str) -> str:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        value = from_excel(float(days), MAC_EPOCH if from_1904 else WINDOWS_EPOCH, elapsed)
    except (OverflowError, ValueError):
        return "#VALUE!"
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value -= _EXCEL_DAY_ZERO
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)


def _words(string: Element) -> str:
    """Plain text, or runs in several fonts, as a header with a subscript has."""
    return _tidy("".join(it.text or "" for path in ("{*}t", "{*}r/{*}t") for it in string.iterfind(path)))


def _tidy(text: str) -> str:
    return " ".join(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace('"', "'").split())
