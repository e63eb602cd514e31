"""`soilrig serve` as a process on loopback, and a real browser on it. The console's tests use these too."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from playwright.sync_api import Browser

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync")  # fmt: skip


class Served(NamedTuple):
    url: str  # with no slash at its end
    process: "subprocess.Popen[str]"


@contextmanager
def serving(folder: Path, home: Path, *options: str) -> Iterator[Served]:
    """Raises if the server wrote a traceback. Give --rig or --demo, so that it opens no port of the computer's."""
    assert "--rig" in options or "--demo" in options
    command = [sys.executable, "-m", "soilrig", "serve", str(folder), "--port", "0", "--no-browser", *options]
    # NiceGUI takes PYTEST_CURRENT_TEST to mean that it runs inside its own test plugin.
    kept = {key: value for key, value in os.environ.items() if key not in ("PYTEST_CURRENT_TEST", "SOILRIG_PASSWORD")}
    environment = kept | {"SOILRIG_HOME": str(home)}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as errors:
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment, encoding="utf-8") as run:
            try:
                assert run.stdout is not None
                if found := re.search(r"http://[^/]+", run.stdout.readline()):
                    yield Served(found[0], run)
            finally:
                run.terminate()
                try:
                    run.wait(20)
                finally:
                    run.kill()
                errors.seek(0)
                print(said := errors.read(), end="", file=sys.stderr)
        if not found or "Traceback" in said:
            raise RuntimeError(f"soilrig serve: {said}")


@contextmanager
def browsing() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET) as browser:
        yield browser
