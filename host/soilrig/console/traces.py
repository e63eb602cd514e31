"""Readings for the plots of a test: from its log, which may be growing, or from the last looks at its rig."""

import threading
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np

from soilrig.readings import Floats, Readings
from soilrig.running import Live
from soilrig.running.evidence import SHOWN
from soilrig.store import Log, read_log

Columns = dict[str, Floats]


class Trace:
    """Each call reads only what has been logged since the last."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._seen = -1
        self._columns: Columns = {}
        self._stage_seq = 0

    def columns(self, last_stage: bool = False) -> Columns:
        with self._lock:
            with Log(self._path) as log:
                last = log.last_seq
            if last != self._seen:
                seq = self._columns.get("seq", np.empty(0))
                self._add(read_log(self._path, after=int(seq[-1]) if len(seq) else 0))
                self._seen = last
            first = int(np.searchsorted(self._columns["seq"], self._stage_seq)) if last_stage else 0
            return {name: values[first:] for name, values in self._columns.items() if name == "time" or name in SHOWN}

    def _add(self, new: Readings) -> None:
        old = self._columns
        self._columns = {
            name: np.concatenate((old[name], values)) if name in old else values for name, values in new.columns.items()
        }
        stages = [event for event in (new.log.events if new.log else ()) if event["event"] == "stage"]
        self._stage_seq = next((event["seq"] for event in stages if event["stage"] == stages[-1]["stage"]), 0)


def trace_of(path: Path) -> Trace:
    """A repeated test takes the earlier one's file name, so traces are kept by the test's id."""
    with Log(path) as log:
        return _trace(path, log.test["id"])


@lru_cache(maxsize=16)
def _trace(path: Path, test: str) -> Trace:
    return Trace(path)


def looks(seen: Iterable[tuple[float, Live]], now_s: float) -> Columns:
    """Time counts up to zero at `now_s`."""
    rows = [{"time": at - now_s} | {gauge.name: gauge.value for gauge in live.gauges} for at, live in seen]
    return {name: np.array([row.get(name) for row in rows], np.float64) for name in (rows[-1] if rows else ["time"])}


def up_to_now(columns: Columns, live: Live) -> Columns:
    """A log has readings only at the standard's times, so a live plot ends with what the gauges show."""
    now = {"time": live.elapsed_s} | {gauge.name: gauge.value for gauge in live.gauges}
    if not live.under_way or (len(columns["time"]) and live.elapsed_s <= columns["time"][-1]):
        return columns
    return {name: np.append(values, np.array(now.get(name), np.float64)) for name, values in columns.items()}
