import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from soilrig.errors import SoilrigError
from soilrig.readers import read_columns
from tests.readers.helpers import CLEAN, HEADER, ROWS, BoxSheet, assert_clean, read, refusal, table

RUSSIAN = ["Время, с", "Вертикальная нагрузка, Н", "Вертикальная деформация, мм"]
SPACED = ["Time (s)", "Axial Force (N)", "Axial displacement (mm)"]
BARE = ["time", "axial_force", "axial_displacement"]
BY_NUMBER = """[columns]
time = { column = 1, unit = "s" }
axial_force = { column = 2, unit = "N" }
axial_displacement = { column = 3, unit = "mm" }
"""


def comma(cell):
    return cell.replace(".", ",")


def thousands(mark, decimal=","):
    return lambda cell: f"{float(cell):,.4f}".translate({ord(","): mark, ord("."): decimal})


FORMS = {
    "clean": table(),
    "semicolons": table(";"),
    "tabs": table("\t"),
    "pipes": table(" | ", below="", above=""),
    "a space before each comma": table(" ,"),
    "an unnamed last column": table(";", [*HEADER, ""], rows=[[*row, "7"] for row in ROWS]),
    "padded": table(" , "),
    "decimal commas": table(";", cell=comma),
    "decimal commas between tabs": table("\t", cell=comma),
    "decimal commas between spaces": table(" ", cell=comma),
    "all quoted": table(",", cell=lambda cell: f'"{comma(cell)}"'),
    "quoted where needed": table(",", cell=lambda cell: f'"{comma(cell)}"' if "." in cell else cell),
    "spaces in thousands": table(";", cell=thousands(" ")),
    "spaces in thousands between commas": table(",", cell=thousands(" ", ".")),
    "spaces in thousands, aligned": table("    ", cell=thousands(" ")),
    "no-break thousands": table("\t", cell=thousands("\u00a0")),
    "narrow no-break thousands, aligned": table(" ", cell=thousands("\u202f")),
    "points in thousands": table(";", cell=thousands(".")),
    "commas in thousands": table("\t", cell=thousands(",", ".")),
    "typographic minus": table(cell=lambda cell: cell.replace("-", "−")),
    "exponents": table(";", cell=lambda cell: comma(f"{float(cell):.6E}")),
    "sep line": table(";", above="sep=;\n"),
    "title and metadata": table(";", above="Test 12, 2024\nHeight, mm;76\nTime;10:15\nLoad, kN;5;10\n\n"),
    "metadata as wide as the table": table(above="Rig,1,2\nRange,10,50\n,,\n"),
    "units row": table(header=",".join(BARE) + "\ns,N,mm"),
    "bracketed units row": table(";", header=";".join(BARE) + "\n[с];(Н);[мм]"),
    "units row, aligned": table("  ", header="Time Axial Force Axial Displacement\n s N mm"),
    "units row behind a comment mark": table(" ", header="# time axial_force axial_displacement\n# s N mm"),
    "aligned": table("", [name.rjust(26) for name in SPACED], lambda cell: cell.rjust(26)),
    "one space in the header": table("\t", " ".join(SPACED)),
    "one space everywhere": table(" ", RUSSIAN),
    "tabs in the header only": table("   ", "\t".join(SPACED)),
    "commas in the header only": table("   ", ", ".join(SPACED)),
    "doubled tabs in the header": table("\t", "\t\t".join(SPACED)),
    "doubled tabs in the rows": table("\t\t", "\t".join(SPACED)),
    "comment mark": table(above="# a test\n# "),
    "percent mark": table("\t", above="% "),
    "comment mark, aligned": table(" ", SPACED, above="#"),
    "a column called #": table(header=["#", *HEADER], rows=[[str(n), *row] for n, row in enumerate(ROWS)]),
    "row numbers, aligned": table(" ", ["No", *SPACED], rows=[[str(n), *row] for n, row in enumerate(ROWS)]),
    "comments among the rows": table().replace("\n1800", "\n# paused\n#1,2,3\n1800"),
    "empty rows": table(";").replace("\n", "\n\n;;\n"),
    "empty columns": table(";;").replace("\n", "\n;;").join([";;", ""]),
    "trailing separators": table().replace("\n", ",,\n"),
    "trailing separators in the rows only": table(rows=[[*row, ""] for row in ROWS]),
    "a known column left blank": table(header=[*HEADER, "pore_pressure [kPa]"], rows=[[*row, ""] for row in ROWS]),
    "notes": table(header=[*HEADER, "note"]).replace(",0.5", ',0.5,"a crack,\nand another"'),
    "notes, aligned": table(" ", [*HEADER, "note"]).replace(" 0.5", " 0.5 a crack appeared"),
    "russian": table(";", RUSSIAN, comma),
    "russian, unquoted between commas": table(",", RUSSIAN),
    "russian in capitals": table(";", [name.upper() for name in RUSSIAN]),
    "russian with symbols": table(";", ["Время t, с", "Вертикальная нагрузка F, Н", "Вертикальная деформация Δh, мм"]),
    "journal's column numbers": table(";", ";".join(RUSSIAN) + "\n1;2;3"),
    "signatures": table(";", RUSSIAN, below="\nЛаборант;Иванова\nПроверил: ____\n"),
    "header over two rows": table(";", "Время, с;Вертикальная;Вертикальная\n;нагрузка, Н;деформация, мм"),
    "line breaks in the header": table(";", [f'"{name}"'.replace(", ", ",\n") for name in RUSSIAN]),
    "units after underscores": table(header=["TIME_s", "axial_force_N", "AxialDisplacement / mm"]),
    "ruled": table("  ", "  ".join(HEADER) + "\n------  ------  ------"),
    "header repeated": table().replace("\n1800", f"\n{','.join(HEADER)}\n1800"),
    "no last line end": table().rstrip(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_readings(tmp_path, form):
    assert_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    assert_clean(read(tmp_path, table(";", RUSSIAN, comma).replace("\n", end).encode(encoding)))


def test_code_pages_are_told_apart_by_a_few_letters(tmp_path):
    western = "Déplacement (µm);Volume (cm³)\n0;0\n1500;2\n".encode("cp1252")
    readings = read(tmp_path, western, '[columns]\naxial_displacement = "Déplacement (µm)"')
    assert (readings["axial_displacement"][1], readings["volume_change"][1]) == (1.5, 2)
    assert read(tmp_path, "time [ч];load [Н]\n0;0\n1;2\n".encode("cp1251"))["time"][1] == 3600


@pytest.mark.parametrize("above", ["", "Logger 7\n\n", "a,b,c\n", "# channels 1, 2, 3\n"])
def test_columns_by_number(tmp_path, above):
    assert_clean(read(tmp_path, table(header="", above=above), BY_NUMBER))


def test_a_bad_first_row_without_a_header_is_not_taken_for_a_title(tmp_path):
    assert "line 1, column 3" in refusal(tmp_path, table(header="").replace("0,0,0", "0,0,x"), BY_NUMBER)


def test_journal_headers_follow_the_method(tmp_path):
    text = "Вертикальная нагрузка, кгс;Вертикальная деформация, мм;Давление в камере σ3, кгс/см²\n1;1;1\n2;2;2\n"
    assert read(tmp_path, text)["cell_pressure"][1] == pytest.approx(196.133)
    assert read(tmp_path, text)["axial_force"][1] == pytest.approx(19.6133)
    assert {"normal_force", "vertical_displacement"} < read(tmp_path, text, kind=BoxSheet).columns.keys()
    assert read(tmp_path, text.replace("мм", "%"))["axial_strain"][1] == 0.02


def test_a_percent_sign_that_starts_the_units_row_is_no_comment_mark(tmp_path):
    readings = read(tmp_path, "Axial Strain   Deviator Stress\n%   MPa\n0   0\n2   0.1\n")
    assert (readings["axial_strain"][1], readings["deviator_stress"][1]) == (0.02, 100)


def test_columns_and_rows_of_the_sheet(tmp_path):
    text = "Phase,Ch 1,Ch 2 (kN),load [N]\n1,x,0,5\n2,0.5,1,5\n2,1.5,2,5\n3,9,9,5\n"
    mapping = '[columns]\naxial_force = "ch 2"\naxial_strain = { column = "Ch 1", unit = "%", sign = -1 }\n'
    readings = read(tmp_path, text, mapping + "[rows]\nPhase = 2")
    assert readings["axial_force"].tolist() == [1000, 2000]
    assert readings["axial_strain"].tolist() == [-0.005, -0.015]
    assert len(read(tmp_path, text, mapping + "[rows]\nphase = [2, 3]")) == 3
    assert "no row has Phase = 7" in refusal(tmp_path, text, mapping + "[rows]\nPhase = 7")
    assert "did you mean 'Ch 1'?" in refusal(tmp_path, text, '[columns]\naxial_force = "Ch 11"')
    assert "did you mean axial_force?" in refusal(tmp_path, text, '[columns]\naxial_forse = "Ch 1"')


def test_an_export_reads_back_with_its_stages_and_faulty_readings(tmp_path):
    readings = read(tmp_path, "seq,time [s],stage,temperature [degC]\n1,0,consolidation,20\n2,1.5,shear,nan\n")
    assert readings.stage.tolist() == ["consolidation", "shear"]
    np.testing.assert_array_equal(readings["temperature"], [20, np.nan])


@pytest.mark.parametrize(
    "bad",
    [
        "",
        "n/a",
        "nan",
        "inf",
        "1e999",
        "#DIV/0!",
        "####",
        "1.2.3",
        "12 5",
        "1234 567",
        "0.5 123",
        "1 2345",
        "-",
        "1_0",
        "5 mm",
    ],
)
@pytest.mark.parametrize("row", [0, 2, 5])
@pytest.mark.parametrize("column", [0, 1])
def test_a_bad_cell_is_named(tmp_path, bad, row, column):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = bad
    message = refusal(tmp_path, table(";", above="Title\n\n", rows=rows))
    assert f"1.csv, line {row + 4}, column {column + 1} '{HEADER[column]}'" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table().replace("\n1200,1125,1.234", "\nERR,ERR,ERR"), "line 4"),
        (table().replace("\n0,0,0", "\nERR,ERR,ERR"), "line 2"),
        (table(below="ERR,ERR,ERR\n"), "line 8"),
        (table(below="3600,1"), "line 8"),
        (table().replace("3.25", "3,25"), "line 6: the row has 4 cells"),
        (table(" ").replace("1125 ", ""), "line 4: the row has 2 cells"),
        (table(cell=lambda cell: comma(f"{float(cell):.2f}")), "decimal comma"),
        (table(header=BARE), 'time = { column = "time", unit = "s" }'),
        (table(header=[*HEADER[:2], "axial_strain"]), "in % or a fraction"),
        (table(header=[*HEADER[:2], "axial_displacement [kPa]"]), "'kPa' is not a unit of length"),
        (table(header=[*HEADER[:2], "pore_presure [kPa]"]), "looks like pore_pressure"),
        (table(header=["time [s]", "Load [N]", "Force [N]"]), "[columns] axial_force = 2"),
        (table(header=["a", "b", "c"]), "none of the headers is understood"),
        (table(header=""), "by number"),
        ("", "no rows of numbers"),
        (",".join(HEADER), "no rows of numbers"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + b">\0\3" + bytes(range(256)) * 9, ".xlsx or .csv"),
        (None, "no such file"),
    ],
    ids=lambda value: str(value)[-24:].encode("ascii", "ignore").decode().replace("\0", ""),
)
def test_refusals_name_the_place_and_the_remedy(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


@pytest.mark.parametrize("others", ["7", "7.5"])
def test_a_comma_before_three_digits_needs_settling(tmp_path, others):
    text = f"time [s];axial_force [N]\n0;{others}\n1;1,234\n"
    message = refusal(tmp_path, text)
    assert "line 3, column 2" in message
    assert '[files] decimal = ","' in message
    assert read(tmp_path, text, '[files]\ndecimal = ","')["axial_force"][1] == 1.234
    assert read(tmp_path, text, '[files]\ndecimal = "."')["axial_force"][1] == 1234


def test_a_point_among_decimal_commas_is_not_guessed(tmp_path):
    assert "'1.234' is ambiguous" in refusal(tmp_path, "time [s];axial_force [N]\n0;0,5\n1;1.234\n")


def test_a_bad_cell_deep_in_a_long_file_has_its_line(tmp_path):
    rows = [[str(n), "1.5", "2.25"] for n in range(60_000)]
    assert read(tmp_path, table(rows=rows))["time"].tolist() == list(range(60_000))
    rows[59_000][2] = "2.2x"
    assert "line 59003, column 3" in refusal(tmp_path, table(rows=rows).replace("\n100,", "\n\n100,"))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "1.csv").open("wb") as file:
        file.truncate(501_000_000)
    assert "the limit is 500 MB" in refusal(tmp_path, None)


def test_other_tables(tmp_path):
    path, wanted = tmp_path / "w.csv", {"from": "fraction", "to": "fraction", "count": "fraction"}
    path.write_text("От, %;До, %;Количество\n2,1;2,5;24\n2,6;3;47\n", "cp1251")
    found = read_columns(path, wanted)
    assert (found["to"].tolist(), found["count"].tolist()) == ([0.025, 0.03], [24, 47])
    with pytest.raises(SoilrigError, match="no column holds 'time'"):
        read_columns(path, wanted | {"time": "time"})


@pytest.mark.parametrize(
    "text",
    [
        "Влажность, %\n4,2\n5\n",
        "Site A\nmoisture [%]\n4.2\n5\n",
        "shift,w [%]\nday,4.2\nnight,5\n",
        "n,w [%]\n1,4.2\n2,5\n",
    ],
)
def test_a_single_column(tmp_path, text):
    (tmp_path / "w.csv").write_text(text, "utf-8")
    assert read_columns(tmp_path / "w.csv", {"moisture": "fraction"})["moisture"] == pytest.approx([0.042, 0.05])


@settings(max_examples=60)
@given(
    values=st.lists(st.tuples(*[st.integers(-(10**8), 10**8)] * 3), min_size=1, max_size=8),
    separator=st.sampled_from([",", ";", "\t", " ", "    "]),
    decimal=st.sampled_from(".,"),
    header=st.sampled_from([HEADER, RUSSIAN, SPACED]),
)
def test_any_numbers_read_back(tmp_path_factory, values, separator, decimal, header):
    quote = '"' * (separator == decimal)
    rows = [[quote + f"{value / 100:.2f}".replace(".", decimal) + quote for value in row] for row in values]
    readings = read(tmp_path_factory.getbasetemp(), table(separator, header, rows=rows))
    assert [readings[name].tolist() for name in CLEAN] == (np.array(values).T / 100).tolist()


@settings(max_examples=150)
@given(
    st.lists(
        st.sampled_from([*HEADER, *'01.,;\t\n\n" #:-e', "12:30", "1,2\n", "stage", "date", "01/02/24"]), max_size=40
    )
)
def test_any_text_is_read_or_refused_in_words(tmp_path_factory, pieces):
    try:
        readings = read(tmp_path_factory.getbasetemp(), "".join(pieces))
    except SoilrigError as error:
        assert "1.csv" in str(error)
    else:
        assert all(np.isfinite(column).all() for column in readings.columns.values())
