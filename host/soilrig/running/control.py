"""Looking at a rig and giving it orders, whether or not a soilrig is logging it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from soilcore import programme as form
from soilrig.errors import SoilrigError
from soilrig.link import Commands, home
from soilrig.plans import Plan
from soilrig.running import preparing
from soilrig.running.live import Live, describe, under_way
from soilrig.store import Log

ORDERS = ("pause", "resume", "skip", "stop", "answer")


def full_status(client: Commands) -> dict[str, Any]:
    found = client.status()
    for part in ("live", "criteria") if under_way(found) else ("live",):
        found = client.status(part) | found
    return found


def status(client: Commands) -> Live:
    """The plan's words come from the test's log, if this computer began it."""
    found = full_status(client)
    plan, path = _plan(client, found) if found.get("test") else (None, None)
    return describe(client.name, found, plan, path)


def _plan(client: Commands, found: dict[str, Any]) -> tuple[Plan | None, Path | None]:
    with suppress(SoilrigError), Log(home.recall("tests", client.identity).get("log", "")) as log:
        if log.test["id"] == found["test"]:
            return preparing.logged_plan(log), log.path
    return (preparing.bare_plan(form.unpack(client.download("programme"))) if under_way(found) else None), None


def order(client: Commands, action: str, *, now: bool = False) -> None:
    """Give one of ORDERS. `now` makes `stop` end the test where it stands, without unloading."""
    if action not in ORDERS:
        raise ValueError(action)
    if action == "stop":
        client.command("stop", now=now)
        return
    found = client.status()
    if action == "resume" and found.get("alarm") and not under_way(found):
        client.command("clear")
    elif not under_way(found):
        raise SoilrigError(
            f"{client.name}: no test is under way, so there is nothing to {action}; `soilrig run` starts one",
            f"{client.name}: испытание не идёт, команда {action} не нужна; запуск — `soilrig run`",
        )
    elif action == "answer":
        client.command("answer", prompt=found.get("prompt"))
    else:
        client.command(action)
