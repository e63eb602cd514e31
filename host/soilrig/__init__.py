"""soilrig's Python API: the commands as functions (docs/api.md). Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from soilcore import VERSION as __version__
from soilrig.errors import SoilrigError

if TYPE_CHECKING:
    from soilrig.processing import process
    from soilrig.reports.protocol import write_protocol as report
    from soilrig.running import run
    from soilrig.sheet.load import load_sheet

__all__ = ["SoilrigError", "__version__", "load_sheet", "process", "report", "run"]

_HOMES = {
    "load_sheet": ("sheet.load", "load_sheet"),
    "process": ("processing", "process"),
    "report": ("reports.protocol", "write_protocol"),
    "run": ("running", "run"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module, function = _HOMES[name]
        return getattr(import_module(f"{__name__}.{module}"), function)
