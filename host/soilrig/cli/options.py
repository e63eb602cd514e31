"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from soilrig.errors import SoilrigError
from soilrig.text import Language

SheetPath = Annotated[Path, typer.Argument(metavar="SHEET", help="The test's sheet.", show_default=False)]
Lang = Annotated[str, typer.Option("--lang", metavar="en|ru", help="The language of the output.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, unrounded.")]


def language(name: str) -> Language:
    if name.lower() not in ("en", "ru"):
        raise SoilrigError(f"--lang: {name!r} is not known; use en or ru", f"--lang: укажите en или ru, а не {name!r}")
    return "ru" if name.lower() == "ru" else "en"
