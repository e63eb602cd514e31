"""`soilrig process`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from soilrig.cli import options
from soilrig.text import Language

if TYPE_CHECKING:
    from soilrig.batch import Outcome


def register(app: typer.Typer) -> None:
    app.command()(process)


def process(
    paths: Annotated[
        list[Path], typer.Argument(metavar="SHEET...", help="Sheets, folders of sheets, or .gds or .ags files.")
    ],
    as_json: options.Json = False,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the plots here, as PNG.")] = None,
    lang: options.Lang = "en",
) -> None:
    """Work out the results from logs, readings files or typed failure points."""
    from soilrig import batch, processing

    language = options.language(lang)
    sources = batch.sources_in(paths)
    if len(sources) != 1 or any(path.is_dir() for path in paths):
        return _many(batch.process_all(sources), as_json, plots, language)
    sheet = sources[0].load()
    result = processing.process(sheet)
    if as_json:
        print(json.dumps(result.as_json(), indent=2))
    else:
        from soilrig.reports.terminal import show_result, title

        show_result(result, title(sheet, language), language)
    if plots:
        from soilrig.reports.plots import save_all

        for written in save_all(result, language, plots):
            print(written, file=sys.stderr if as_json else sys.stdout)


def _many(outcomes: "list[Outcome]", as_json: bool, plots: Path | None, language: Language) -> None:
    from soilrig import batch
    from soilrig.exporting.files import safe_names
    from soilrig.reports import terminal
    from soilrig.reports.plots import save_all

    if as_json:
        print(json.dumps({"sheets": [outcome.as_json() for outcome in outcomes]}, indent=2))
    else:
        terminal.show_table(terminal.console(), batch.summary(outcomes, language), language)
    folders = safe_names(outcome.name.removesuffix(".toml") for outcome in outcomes)
    for outcome, folder in zip(outcomes, folders, strict=True):
        if outcome.error:
            print(f"soilrig: {outcome.error.say(language)}", file=sys.stderr)
        elif plots and outcome.result:
            save_all(outcome.result, language, plots / folder)
    if any(outcome.error for outcome in outcomes):
        raise typer.Exit(2)
