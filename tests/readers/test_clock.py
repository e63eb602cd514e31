from datetime import datetime, timedelta

import pytest

from tests.readers.helpers import read, refusal

SECONDS = [0, 60, 7200, 36_000, 72_000]
MOMENTS = [datetime(2024, 3, 12, 21, 30) + timedelta(seconds=s) for s in SECONDS]


def timed(cells, header="time", separator=";"):
    return f"{header}{separator}load [N]\n" + "".join(f"{cell}{separator}0.5\n" for cell in cells)


@pytest.mark.parametrize("separator", [";", " ", "   ", ","])
@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f+03:00",
        "%Y/%m/%d %H:%M",
        "%Y-%m-%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S",
        '"%d.%m.%Y, %H:%M:%S"',
        "%d.%m.%y %H:%M",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M:%S",
        "%H:%M:%S",
    ],
)
def test_dates_and_clock_times_count_from_the_first_row(tmp_path, pattern, separator):
    text = timed([moment.strftime(pattern) for moment in MOMENTS], separator=separator)
    assert read(tmp_path, text)["time"].tolist() == SECONDS


@pytest.mark.parametrize("separator", [";", " "])
def test_a_date_column_beside_the_clock(tmp_path, separator):
    cells = [moment.strftime(f"%d.%m.%Y{separator}%H:%M") for moment in MOMENTS]
    assert read(tmp_path, timed(cells, f"Дата{separator}Время", separator))["time"].tolist() == SECONDS


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("Дата;Время", ["1 марта 2024 г.;9:00", ";17:00", "3 марта 2024 г.;9:00"], [0, 28_800, 172_800]),
        ("Timestamp", ["Mar 1, 2024 9:00 AM", "Mar 1, 2024 12:00 PM", "Mar 2, 2024 12:00 AM"], [0, 10_800, 54_000]),
        ("Date", ["01.02.2024 09:00", "02.02.2024 09:00"], [0, 86_400]),
        ("time", ["01/02/2024 09:00", "01/02/2024 10:00"], [0, 3600]),
        ("time", ["0:00:06", "0:01:00,5", "49:00:00"], [6, 60.5, 176_400]),
        ("time", ["00:00:00,00", "00:01:02,25", "31:00:59,50"], [0, 62.25, 111_659.5]),
        ("time [h:mm:ss]", ["0:00:00", "23:00:00", "1:00:00"], [0, 82_800, 90_000]),
        ("time", ["0:00:00", "1 day, 1:00:00"], [0, 90_000]),
        ("Время, ч:мин", ["0:00", "1:30"], [0, 5400]),
        ("time [mm:ss]", ["0:00", "1:30"], [0, 90]),
        ("Время;Время от начала опыта, мин", ["10:00;0", "10:05;5"], [0, 300]),
    ],
)
def test_other_spellings(tmp_path, header, cells, seconds):
    assert read(tmp_path, timed(cells, header))["time"].tolist() == seconds


def test_day_or_month_first_is_asked(tmp_path):
    text = timed(["01/02/2024 09:00:00", "02/02/2024 09:00:00"])
    message = refusal(tmp_path, text)
    assert "line 3, column 1" in message
    assert "date_order" in message
    assert read(tmp_path, text, '[files]\ndate_order = "day-first"')["time"][1] == 86_400
    assert read(tmp_path, text, '[files]\ndate_order = "month-first"')["time"][1] == 31 * 86_400


def test_hours_or_minutes_first_is_asked(tmp_path):
    assert 'unit = "h:mm"' in refusal(tmp_path, timed(["0:00", "1:30"]))
    assert read(tmp_path, timed(["0:00", "1:30"]), '[columns]\ntime = { unit = "h:mm" }')["time"][1] == 5400


@pytest.mark.parametrize(
    "bad", ["", "soon", "31.02.2024 10:00:00", "01.02.2024 10:61:00", "01.02.2024 08:00:00", "10:00:00"]
)
def test_a_bad_time_is_named(tmp_path, bad):
    cells = ["01.02.2024 09:00:00", bad, "01.02.2024 11:00:00", "01.02.2024 12:00:00"]
    assert "line 3, column 1" in refusal(tmp_path, timed(cells))
