import json
import math
import shutil
from pathlib import Path

import pytest

from hil_tests.commands import soilrig


def test_a_whole_test_gives_the_soils_strength(mount, tmp_path):
    sheet = shutil.copy(Path(__file__).with_name("short-simple-shear.toml"), tmp_path)
    rig = mount(sheet, "pico-shear", near=True)
    soilrig("run", sheet, "--rig", rig.target, "--yes")
    result = json.loads(soilrig("process", sheet, "--json"))
    (specimen,) = result["specimens"]
    assert specimen["sigma_kPa"] == pytest.approx(100, abs=2)
    assert specimen["tau_kPa"] == pytest.approx(2 + specimen["sigma_kPa"] * math.tan(math.radians(34)), abs=1)
    assert not [each for each in result["deviations"] if "slowest step" in each["message"]]
    assert "Audit passed" in soilrig("verify", sheet)
