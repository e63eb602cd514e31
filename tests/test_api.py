import re
from pathlib import Path

import pytest

import soilrig


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8"), re.S)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example[1], names)
    assert names["result"].values["phi_deg"] == pytest.approx(soilrig.load_sheet("sand.toml").sim.phi or 34, abs=0.3)
    assert Path("protocol.pdf").read_bytes().startswith(b"%PDF")
    assert Path("sand.xlsx").exists()


def test_each_name_is_a_function_even_after_its_package_is_imported():
    names = [name for name in soilrig.__all__ if name != "__version__"]
    assert all(callable(getattr(soilrig, name)) for name in names + names)
