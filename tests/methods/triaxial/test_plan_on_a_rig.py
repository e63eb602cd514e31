"""`soilrig plan --rig URL`, against a `soilrig sim` of the test's own."""

import json
import subprocess
import sys

from tests.methods.triaxial.made import SIZES, command, sheet_file


def test_a_plan_is_for_the_rig_that_answers(tmp_path, capsys):
    specimen = f'{SIZES}\ncell_pressure = "100 kPa"'
    served = sheet_file(tmp_path, specimen, more='[apparatus]\nrod_diameter = "20 mm"', name="rig.toml")
    path = sheet_file(tmp_path, specimen)
    words = [sys.executable, "-m", "soilrig", "sim", served, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, encoding="utf-8") as rig:
        try:
            url = next(word for word in rig.stdout.readline().split() if word.startswith("socket:")).rstrip(",")
            status, out, _ = command(capsys, "plan", path, "--rig", url, "--json")
        finally:
            rig.kill()
    # The rod is the served rig's, of 314.159 mm², which the planned sheet does not name.
    assert status == 0 and json.loads(out)["specimens"][0]["programme"]["specimen"]["rod_area"] == 314_159
    status, _, err = command(capsys, "plan", path, "--rig", url)
    assert status == 2 and "check the address" in err
