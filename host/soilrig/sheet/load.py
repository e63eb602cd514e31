"""From a TOML file to a checked sheet."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from soilrig import methods
from soilrig.errors import SoilrigError
from soilrig.sheet.base import Sheet


def load_sheet(path: str | Path) -> Sheet:
    return parse_sheet(Path(path).read_text("utf-8-sig"), Path(path))


def parse_sheet(source: str, path: Path) -> Sheet:
    """Check the text of a sheet that is, or will be, at `path`."""
    try:
        data = tomllib.loads(source)
        sheet = methods.get(data.get("method", "")).sheet.model_validate(data)
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise SoilrigError(f"{path}: {error}") from None
    sheet._path, sheet._source = path, source
    return sheet
