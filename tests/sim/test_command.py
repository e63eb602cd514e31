import subprocess
import sys

import pytest

import soilrig
from soilrig.errors import SoilrigError
from soilrig.sim import server

SHEET = """
method = "triaxial"
scheme = "UU"
sample = { id = "L", soil = "loam", liquidity_index = 0.4 }
sim = { cu = "60 kPa" }
specimen = [{ id = "1", diameter = "38 mm", height = "76 mm", cell_pressure = "100 kPa" }]
"""


def test_a_test_runs_over_a_socket_as_on_a_board(tmp_path):
    sheet = tmp_path / "sheet.toml"
    sheet.write_text(SHEET, "utf-8")
    command = [sys.executable, "-m", "soilrig"]
    with subprocess.Popen(
        [*command, "sim", sheet, "--listen", "127.0.0.1:0", "--speed", "300"], stdout=subprocess.PIPE, encoding="utf-8"
    ) as rig:
        try:
            url = next(word for word in rig.stdout.readline().split() if word.startswith("socket:")).rstrip(",")
            subprocess.run(
                [*command, "run", sheet, "--rig", url, "--yes"], check=True, timeout=200, capture_output=True
            )
        finally:
            rig.kill()
    assert soilrig.process(sheet).values["specimens"][0]["cu_kPa"] == pytest.approx(60, abs=1)


@pytest.mark.parametrize("address", ["127.0.0.1:port", "127.0.0.1:70000"])
def test_a_wrong_address_is_refused(address):
    with pytest.raises(SoilrigError, match="--listen"):
        server.listen(address)
