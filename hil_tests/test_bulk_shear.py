import json
import math
import shutil
from pathlib import Path

import pytest

from hil_tests.commands import soilrig


def test_the_board_finds_the_steady_force_and_the_peak(mount, tmp_path):
    sheet = shutil.copy(Path(__file__).with_name("short-bulk-shear.toml"), tmp_path)
    rig = mount(sheet, "pico-shear")
    assert "Hang 23.26 kg" in soilrig("run", sheet, "--rig", rig.target, "--yes")
    (specimen,) = json.loads(soilrig("process", sheet, "--json"))["specimens"]
    # The powder flows steadily under 24 kgf at V1 = 58.7 kgf, with a shear force of 21.6 kgf.
    cohesion_kgf = 1.2 * math.sqrt(58.7) / 2 / math.tan(math.radians(65))
    assert specimen["preshear_kgf"] == pytest.approx([24, 21.6], rel=0.015)
    assert specimen["shear_kgf"] == pytest.approx([8, cohesion_kgf + 8 * math.tan(math.radians(40))], rel=0.015)
    assert "Audit passed" in soilrig("verify", sheet)
