"""The criteria of consolidation and creep reach the same integers on MicroPython as here."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import soilcore
from tests.soilcore.test_creep import BEND, STEADY
from tests.soilcore.test_primary import SPEC

MICROPYTHON = shutil.which("micropython") or shutil.which("micropython", path=Path(sys.executable).parent)
SCRIPT = f"""
import json, sys
sys.path.insert(0, {str(Path(soilcore.__file__).parents[1])!r})
from soilcore.criteria import make
primary, steady, bend = (make(spec) for spec in {[SPEC, STEADY, BEND]!r})
seen, t = [], 500
while t < 40_000_000:
    d = 300_000 * t // (t + 200_000)
    seen.append(primary.feed(t, {{"d": d, "p": 100}}))
    t += min(t // 7, 300_000)
for step in range(1, 9):
    for t in range(0, 30_000_000, 300_000):
        values = {{"d": (step + max(0, step - 4) ** 2) * t // 360 + t * 7919 % 1500, "p": 100_000 * step}}
        seen += [steady.feed(t + step * 30_000_000, values), bend.feed(t, values)]
    seen.append(bend.next_step())
print(json.dumps([seen, primary.found(), steady.evidence(), bend.evidence()]))
"""


@pytest.mark.skipif(not MICROPYTHON, reason="needs MicroPython's unix port")
def test_both_pythons_agree():
    here, there = (
        json.loads(subprocess.run([python, "-c", SCRIPT], capture_output=True, check=True).stdout)
        for python in (sys.executable, MICROPYTHON)
    )
    assert here == there
    assert here[1]["t100"] > 0 and here[3]["beyond"] >= 3
