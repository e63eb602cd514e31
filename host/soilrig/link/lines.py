"""What the board's lines mean. Anything that is not intact and well formed is dropped."""

import json
import re
from typing import Any, NamedTuple

from soilcore import wire

_READING = re.compile(r"(\d{1,18}) ([cx] (?:-?\d{1,18})?(?:,(?:-?\d{1,18})?)*)", re.ASCII)
_EVENT = re.compile(r"(\d{1,18}) (\{.*\})", re.ASCII)


class Reply(NamedTuple):
    id: int
    fields: dict[str, Any]


class Record(NamedTuple):
    kind: str  # "R" or "E"
    seq: int
    t: int  # ms of the test
    body: str  # the rest of the line, as the board wrote it


def _object(text: str) -> dict[str, Any] | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def parse(line: bytes) -> Reply | Record | None:
    kind, number, rest = wire.decode(line) or ("", 0, "")
    if kind == "R" and (match := _READING.fullmatch(rest)):
        return Record(kind, number, int(match[1]), match[2])
    if kind == "E" and (match := _EVENT.fullmatch(rest)) and isinstance((_object(match[2]) or {}).get("event"), str):
        return Record(kind, number, int(match[1]), match[2])
    if kind == "Y" and (fields := _object(rest)) is not None:
        return Reply(number, fields)
    return None
