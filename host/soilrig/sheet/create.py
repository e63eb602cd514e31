"""New sheets, from a method's template or from a lab's files."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from soilrig import methods
from soilrig.errors import SoilrigError
from soilrig.exporting.files import safe_names
from soilrig.readers.drafts import draft_sheets
from soilrig.sheet.messages import suggest
from soilrig.text import Language


class NewSheet(NamedTuple):
    path: Path
    text: str
    marks: int = 0


def from_template(method: str, scheme: str | None, out: Path | None) -> NewSheet:
    text = methods.get(method).template(_known_scheme(method, scheme))
    return NewSheet(out if out and _is_file(out) else (out or Path()) / f"{method}.toml", text)


def from_files(
    paths: Sequence[Path], out: Path | None, method: str | None, scheme: str | None, language: Language
) -> list[NewSheet]:
    one_file = out if out and _is_file(out) else None
    folder = one_file.parent if one_file else out or Path()
    drafts = draft_sheets(paths, folder, method, _known_scheme(method, scheme) if method else scheme)
    if one_file and len(drafts) > 1 and str(out) != "-":
        raise SoilrigError(
            f"{out}: the files hold {len(drafts)} series, a sheet each; give --out a folder",
            f"{out}: в файлах несколько серий ({len(drafts)}), и каждой нужно своё задание; укажите в --out папку",
        )
    names = safe_names(draft.name for draft in drafts)
    return [
        NewSheet(one_file or folder / f"{name}.toml", draft.text(language), draft.marks)
        for name, draft in zip(names, drafts, strict=True)
    ]


def write(sheets: Sequence[NewSheet]) -> None:
    """All of them, or none if one would replace a file."""
    for sheet in sheets:
        if sheet.path.exists():
            raise SoilrigError(
                f"{sheet.path}: it exists already, and is never overwritten; give another name or folder with --out",
                f"{sheet.path}: файл уже существует и не перезаписывается; укажите в --out другое имя или папку",
            )
    for sheet in sheets:
        sheet.path.parent.mkdir(parents=True, exist_ok=True)
        with sheet.path.open("x", encoding="utf-8") as file:
            file.write(sheet.text)


def _is_file(out: Path) -> bool:
    return str(out) == "-" or out.is_file() or (out.suffix.lower() == ".toml" and not out.is_dir())


def _known_scheme(method: str, scheme: str | None) -> str | None:
    known = {name.lower(): name for name in methods.get(method).schemes}
    if scheme is None or scheme.lower() in known:
        return scheme and known[scheme.lower()]
    if not known:
        raise SoilrigError(f"{method} has no schemes; leave out --scheme", f"у {method} нет схем; уберите --scheme")
    advice = suggest(scheme, known.values())
    raise SoilrigError(
        f"--scheme: {method} has no scheme '{scheme}'; {advice.en}",
        f"--scheme: у метода {method} нет схемы «{scheme}»; {advice.ru}",
    )
