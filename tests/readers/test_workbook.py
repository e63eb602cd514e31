import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from tests.readers.helpers import CLEAN, HEADER, assert_clean, read, refusal

ROWS = [list(row) for row in zip(*CLEAN.values(), strict=True)]


def book(folder, formats=(), epoch=WINDOWS_EPOCH, **worksheets):
    workbook = openpyxl.Workbook()
    workbook.epoch = epoch
    workbook.active.append(["Cover page"])
    for name, rows in worksheets.items():
        worksheet = workbook.create_sheet(name.lstrip("_"))
        for row in rows:
            worksheet.append(row)
        for letter, number_format in formats:
            for cell in worksheet[letter]:
                cell.number_format = number_format
    workbook.save(folder / "1.xlsx")


def test_a_typed_journal(tmp_path):
    rows = [[None, *row] for row in ROWS]
    rows[1][3] = "0,5"
    names = [None, "Время", "Вертикальная\nнагрузка", "Вертикальная деформация"]
    book(tmp_path, Журнал=[["Журнал испытания"], [], names, [None, "с", "Н", "мм"], *rows, [], ["Лаборант", "Иванова"]])
    assert_clean(read(tmp_path, None, name="1.xlsx"))


def test_numbers_jotted_beside_the_table_shift_nothing(tmp_path):
    rows = [[n, *row, None, 7] for n, row in enumerate(ROWS)]
    rows[2] += [None, 99]
    book(tmp_path, Data=[[None, *HEADER], *rows])
    assert_clean(read(tmp_path, None, name="1.xlsx"))


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("start", [timedelta(0), datetime(2024, 3, 1, 23, 40)])
def test_excel_times(tmp_path, start, epoch):
    rows = [[start + timedelta(seconds=s), *rest] for s, *rest in ROWS]
    book(tmp_path, epoch=epoch, Data=[["Time", *HEADER[1:]], *rows])
    assert_clean(read(tmp_path, None, name="1.xlsx"))


def test_a_cell_formatted_as_a_percentage_is_what_it_shows(tmp_path):
    book(tmp_path, [("B", "0.0%")], Data=[["time [s]", "axial_strain [%]"], [0, 0], [1, 0.052]])
    assert read(tmp_path, None, name="1.xlsx")["axial_strain"][1] == pytest.approx(0.052)


def test_choosing_a_worksheet(tmp_path):
    book(tmp_path, A=[HEADER, *ROWS[:2]], B=[HEADER, *ROWS])
    assert 'worksheet = "A"' in refusal(tmp_path, None, name="1.xlsx")
    assert_clean(read(tmp_path, None, '[files]\nworksheet = "B"', "1.xlsx"))
    assert "no worksheet 'C'" in refusal(tmp_path, None, '[files]\nworksheet = "C"', "1.xlsx")
    book(tmp_path, _2=[HEADER, *ROWS[:2]], _1=[HEADER, *ROWS])
    assert_clean(read(tmp_path, None, name="1.xlsx"))


@pytest.mark.parametrize("bad", [None, "#DIV/0!", "=A2*2", True])
def test_a_bad_cell_has_its_row(tmp_path, bad):
    book(tmp_path, Data=[[], HEADER, *ROWS[:3], [1800, 1500, bad], *ROWS[4:]])
    assert "worksheet 'Data', line 6, column 3" in refusal(tmp_path, None, name="1.xlsx")


def test_a_damaged_workbook(tmp_path):
    assert "save it again" in refusal(tmp_path, b"PK\x03\x04 and nothing more", name="1.xlsx")


def test_the_limit_is_on_the_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr("soilrig.readers.table.LARGEST_TABLE_MB", 1)
    with zipfile.ZipFile(tmp_path / "1.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(3_000_000))
    assert "it holds 3 MB, and the limit is 1 MB" in refusal(tmp_path, None, name="1.xlsx")
