import tomllib

import numpy as np
import pytest

from soilrig.errors import SoilrigError
from soilrig.readers import load_readings
from soilrig.sheet.base import Sheet

CLEAN = {
    "time": [0, 600, 1200, 1800, 2400, 3000],
    "axial_force": [0, 250, 1125, 1500, 1437.5, -12.5],
    "axial_displacement": [0, 0.5, 1.234, 2, 3.25, 4],
}
HEADER = ["time [s]", "axial_force [N]", "axial_displacement [mm]"]
ROWS = [[f"{value:g}" for value in row] for row in zip(*CLEAN.values(), strict=True)]


class BoxSheet(Sheet):
    shear_box = True


def table(separator=",", header=HEADER, cell=str, above="", below="", rows=ROWS):
    head = header if isinstance(header, str) else separator.join(header)
    body = [separator.join(map(cell, row)) for row in rows]
    return above + "\n".join([head, *body] if head else body) + "\n" + below


def read(folder, content, settings="", name="1.csv", kind=Sheet):
    if content is not None:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    sheet = kind.model_validate(
        {"method": "any", "specimen": [{"id": "1", "readings": name}], **tomllib.loads(settings)}
    )
    sheet._path = folder / "sheet.toml"
    return load_readings(sheet, sheet.specimen[0])


def refusal(folder, content, settings="", name="1.csv"):
    with pytest.raises(SoilrigError) as caught:
        read(folder, content, settings, name)
    assert caught.value.say("ru") != caught.value.say("en")
    return str(caught.value)


def assert_clean(readings):
    assert readings.columns.keys() == CLEAN.keys()
    for name, values in CLEAN.items():
        np.testing.assert_allclose(readings[name], values, rtol=1e-12)
