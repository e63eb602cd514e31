"""`soilrig report`, and `soilrig lab` for its letterhead."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from soilrig.cli import options


def register(app: typer.Typer) -> None:
    app.command()(report)
    app.command()(lab)


def report(
    sheet: options.SheetPath,
    out: Annotated[Path | None, typer.Option(metavar="FILE.pdf", help="By default, beside the sheet.")] = None,
    lang: options.Lang = "en",
) -> None:
    """Write the protocol, as a PDF."""
    from soilrig.reports.protocol import write_protocol

    print(write_protocol(sheet, out, options.language(lang)))


def lab(
    name: Annotated[str | None, typer.Option(help="The lab's name.")] = None,
    address: Annotated[str | None, typer.Option(help="Its address and contacts.")] = None,
    accreditation: Annotated[str | None, typer.Option(help="Its accreditation, in a line.")] = None,
    logo: Annotated[str | None, typer.Option(metavar="FILE", help='A PNG or JPEG; "" removes the logo.')] = None,
    folder: Annotated[Path | None, typer.Option(metavar="DIR", help="Only for the sheets in this folder.")] = None,
) -> None:
    """Set the letterhead of all protocols, or show it."""
    from soilrig.reports.lab import FILE, KEYS, as_logo, home, load_lab, save_lab

    before = load_lab(folder)
    now = replace(
        before,
        name=before.name if name is None else name,
        address=before.address if address is None else address,
        accreditation=before.accreditation if accreditation is None else accreditation,
    )
    if logo is not None:
        now = replace(now, logo=as_logo(Path(logo).read_bytes(), logo) if logo else None)
    if now != before:
        save_lab(now, folder)
    for key in KEYS:
        print(f"{key}: {getattr(now, key) or '(not set)'}")
    print(f"logo: {'set' if now.logo else '(not set)'}\nkept in: {(folder or home()) / FILE}")
