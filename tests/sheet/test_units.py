import pytest
from hypothesis import given
from hypothesis import strategies as st

from soilrig import units


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("38 mm", "length", 38),
        ("3,8см", "length", 38),
        ("5 µm", "length", 0.005),
        ("0,1 МПа", "stress", 100),
        ("1\u00a0200,5 kpa", "stress", 1200.5),
        ("2 кгс/см²", "stress", 196.133),
        ("2 кг/см2", "stress", 196.133),
        ("2 kgf / cm^2", "stress", 196.133),
        ("1 psi", "stress", 6.894757),
        ("10 кгс", "force", 98.0665),
        ("0,250 кН", "force", 250),
        ("5 мН", "force", 0.005),
        ("5 МН", "force", 5e6),
        ("−3 °С", "temperature", -3),
        ("-3 ℃", "temperature", -3),
        ("32°", "angle", 32),
        ("1,5 мин.", "time", 90),
        ("2 сут", "time", 172_800),
        ("1,95 г/см³", "density", 1.95),
        ("0,25 мм/кН", "compliance", 0.00025),
        ("0,3 %/мин", "strain_rate", 0.003),
        ("10 МПа·ч", "viscosity", 10),
        ("15%", "fraction", 0.15),
        ("0,15", "fraction", 0.15),
        ("0,15 д.е.", "fraction", 0.15),
        (1e-5, "fraction", 1e-5),
    ],
)
def test_spellings(text, dimension, value):
    assert units.parse(text, dimension) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (38, '"38 mm"'),
        ("38", '"38 mm"'),
        ("38 kPa", "not a unit of length"),
        ("1,234 mm", "1.234 or 1234"),
        ("1e999 mm", "too large"),
        ("nan mm", "write a number"),
        (True, "write a number"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(units.Invalid, match=words):
        units.parse(text, "length")


def test_every_listed_unit_reads_as_itself():
    for dimension, known in units.UNITS.items():
        assert {unit: units.factor(unit, dimension) for unit in known} == known


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_number_reads_back(value, mark):
    assert units.parse(f"{value!r} мм".replace(".", mark), "length", decimal_comma=True) == value
