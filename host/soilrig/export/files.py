"""Names and writing of output files."""

import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from soilrig.errors import SoilrigError

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST = 100


def safe_names(names: Iterable[str]) -> list[str]:
    """File names that stay in their folder on any system, and differ even where case does not count."""
    safe: list[str] = []
    for name in names:
        stem = _UNSAFE.sub("_", name)[:_LONGEST].strip(" .") or "_"
        stem = f"_{stem}" if _RESERVED.fullmatch(stem) else stem
        candidate, copy = stem, 1
        while candidate.casefold() in map(str.casefold, safe):
            copy += 1
            candidate = f"{stem}-{copy}"
        safe.append(candidate)
    return safe


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path to write, which takes the place of `path` only once it is whole."""
    if path.is_dir():
        raise SoilrigError(
            f"{path}: this is a folder; give a file's name in --out", f"{path}: это папка; укажите в --out имя файла"
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise SoilrigError(
            f"{path}: cannot be written ({error.strerror}); close it if it is open, or choose another place",
            f"{path}: не удаётся записать ({error.strerror}); закройте файл, если он открыт, или выберите другое место",
        ) from None
    finally:
        scratch.unlink(missing_ok=True)
