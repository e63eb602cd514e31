"""How long the demo and each method's protocol take, as whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figure import Figure
from soilrig import methods

DEMO_S, REPORT_S = 30, 5


def _seconds(folder: Path, *words: str) -> float:
    started = time.perf_counter()
    environment = os.environ | {"SOILRIG_HOME": str(folder / "home")}
    command = [sys.executable, "-m", "soilrig", *words]
    subprocess.run(command, cwd=folder, env=environment, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    return time.perf_counter() - started


def _report(folder: Path, name: str, sheet: str) -> Figure:
    taken_s = max(_seconds(folder, "report", sheet, "--lang", language) for language in ("ru", "en"))
    what = f"`soilrig report`, {name}; the slower language"
    return Figure(what, f"{taken_s:.1f} s", f"< {REPORT_S} s", taken_s < REPORT_S, "host")


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        demo_s = _seconds(folder, "demo")
        figures = [
            Figure("`soilrig demo`, to its protocol", f"{demo_s:.1f} s", f"< {DEMO_S} s", demo_s < DEMO_S, "simulator"),
            _report(folder, "triaxial, from the demo's logs", "soilrig-demo/sheet.toml"),
        ]
        for method in map(methods.get, methods.PACKAGES):
            if method.name != "triaxial":
                sheet = f"{method.name}.toml"
                (folder / sheet).write_text(method.template(None), "utf-8")
                if method.plan:
                    _seconds(folder, "run", sheet, "--rig", "sim")
                figures.append(
                    _report(folder, f"{method.name}, from its template's {'logs' if method.plan else 'figures'}", sheet)
                )
    return figures
