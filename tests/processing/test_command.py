import json

import pytest

from soilrig.processing import process
from tests.methods.triaxial.made import command, drained, point, series, sheet, sheet_file, table

POINTS = [point(75, 247), point(150, 396), point(300, 675)]


def test_json_and_plots(tmp_path, capsys):
    status, out, _ = command(capsys, "process", sheet_file(tmp_path, *POINTS), "--json", "--plots", tmp_path / "plots")
    assert status == 0 and json.loads(out)["phi_deg"] == pytest.approx(29.2, abs=0.1)
    assert sorted(path.name for path in (tmp_path / "plots").iterdir()) == ["envelope.png", "mohr.png"]


def test_text_is_rounded_and_is_not_markup(tmp_path, capsys):
    path = series(tmp_path)
    path.write_text(path.read_text().replace('"S"', '"[/bold] :smile:"'))
    status, out, _ = command(capsys, "process", path, "--lang", "ru")
    assert status == 0 and "[/bold] :smile:" in out and "φ = 30°" in out and "E = 20,0 МПа" in out


def test_one_bad_sheet_does_not_stop_a_folder(tmp_path, capsys):
    (tmp_path / "below").mkdir()
    sheet_file(tmp_path, 'cell_presure = "1 kPa"', name="a.toml")
    sheet_file(tmp_path / "below", *POINTS, more='[reported]\nphi = "29.5 deg"', name="b.toml")
    (tmp_path / "lab.toml").write_text('name = "A lab"')
    status, out, err = command(capsys, "process", tmp_path)
    assert status == 2 and "a.toml" in err and "cell_pressure" in err and len(err.splitlines()) == 1
    assert "φ = 29°" in out and "φ = 29.5°" in out and "lab.toml" not in out
    bad, good = json.loads(command(capsys, "process", tmp_path, "--json")[1])["sheets"]
    assert "error" in bad and (good["sheet"], good["reported"]) == ("below/b.toml", {"phi_deg": 29.5})


@pytest.mark.parametrize(
    ("column", "factor", "words"), [("axial_displacement [mm]", 1000, "over 1"), ("axial_force [N]", -1, "sign = -1")]
)
def test_a_wrong_unit_or_sign_is_warned_of(tmp_path, column, factor, words):
    columns = drained(100)
    columns[column] *= factor
    result = process(sheet(tmp_path, table(tmp_path, "a.csv", columns)))
    assert any(notice.code == "implausible" and words in notice.message.en for notice in result.warnings)
