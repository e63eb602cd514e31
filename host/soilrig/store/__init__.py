"""The log: one append-only SQLite file for each specimen, beside its sheet (docs/log.md)."""

from soilrig.store.columns import read_log
from soilrig.store.log import Log
from soilrig.store.paths import log_path, logs_of

__all__ = ["Log", "log_path", "logs_of", "read_log"]
