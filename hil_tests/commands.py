"""The `soilrig` command, run as a user runs it."""

import subprocess
import sys

TIMEOUT_S = 900


def start(*arguments: object) -> "subprocess.Popen[str]":
    command = [sys.executable, "-m", "soilrig", *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, encoding="utf-8")


def finish(process: "subprocess.Popen[str]", status: int = 0) -> str:
    """Its output; or its error message, if a failure is expected."""
    try:
        output, errors = process.communicate(timeout=TIMEOUT_S)
    finally:
        process.kill()
    assert process.returncode == status, f"{process.args!r} gave {process.returncode}:\n{output}\n{errors}"
    return errors if status else output


def soilrig(*arguments: object, status: int = 0) -> str:
    return finish(start(*arguments), status)
