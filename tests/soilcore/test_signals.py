import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from soilcore.integers import interpolate, per_million, scale
from soilcore.signals import Signals

NAMES = ["axial_force", "axial_displacement", "cell_pressure", "volume_change", "diameter_change", "pore_pressure"]
numbers = st.integers(-(2**31), 2**31)


def signals(**specimen):
    channels = [{"name": name, "gain": [1, 1], "zero": 0} for name in NAMES]
    return Signals({"height": 100_000_000, "diameter": 50_000_000, **specimen}, channels)


@given(numbers, numbers, st.integers(1, 2**31))
def test_the_small_integer_arithmetic_is_exact(value, numerator, denominator):
    assert scale(value, numerator, denominator) == value * numerator // denominator
    assert per_million(value, denominator) == value * 1_000_000 // denominator


def test_a_table_is_carried_on_past_its_ends():
    table = [[0, 0], [100, 50], [300, 70]]
    assert [interpolate(table, x) for x in (-20, 50, 200, 500)] == [-10, 25, 60, 90]


@given(st.floats(50, 9000), st.floats(0, 20), st.floats(0, 900), st.floats(-8, 15))
def test_the_deviator_has_every_correction(force_n, gauge_mm, cell_kpa, lost_cm3):
    made = signals(
        area={"rule": "volume"},
        rod_area=113_097,
        rod_friction=2000,
        compliance=[[0, 0], [1_000_000, 250_000]],
        cell_expansion=[[0, 0], [1_000_000, 3_000_000]],
    )
    made.update([round(force_n * 1e3), round(gauge_mm * 1e6), round(cell_kpa * 1e3), round(lost_cm3 * 1e6), 0, 0])
    strain = (gauge_mm - 0.25e-3 * force_n) / 100
    volumetric = (lost_cm3 - 0.003 * cell_kpa) / (math.pi * 2.5**2 * 10)
    area_mm2 = math.pi * 625 * (1 - volumetric) / (1 - strain)
    deviator_kpa = (force_n - 2 - cell_kpa * 0.113097) / area_mm2 * 1000
    assert made.values["axial_strain"] / 1e6 == pytest.approx(strain, abs=3e-6)
    assert made.values["volumetric_strain"] / 1e6 == pytest.approx(volumetric, abs=3e-6)
    assert made.values["axial_stress"] / 1e3 == pytest.approx(deviator_kpa, rel=1e-4, abs=0.005)


@pytest.mark.parametrize(
    ("area", "growth"),
    [
        ({"rule": "fixed"}, 1),
        ({"rule": "diameter"}, 1.05),
        ({"rule": "diameter", "step": 30_000}, 1.03),
        ({"rule": "widening", "slope": 800_000, "offset": 970_000}, 1.05),
        ({"rule": "widening", "slope": 100_000, "offset": 970_000}, 1),
    ],
)
def test_area_rules(area, growth):
    made = signals(area=area)
    made.update([0, 10_000_000, 0, 0, 2_500_000, 0])
    assert made.area / 1000 == pytest.approx(math.pi * (25 * growth) ** 2, rel=1e-4)


def test_a_new_datum_takes_the_sizes_there_but_seating_does_not():
    made = signals()
    made.update([0, 1_000_000, 0, 0, 0, 0])
    made.set_datums(made.datums_here([], True))
    made.update([0, 21_000_000, 0, 0, 0, 0])
    assert made.values["axial_strain"] == 200_000
    made.set_datums(made.datums_here(["axial"], False))
    made.update([0, 29_000_000, 0, 0, 0, 0])
    assert made.values["axial_strain"] == 100_000


def test_stress_ratio_is_effective():
    made = signals()
    made.update([round(math.pi * 625 * 200), 0, 300_000, 0, 0, 200_000])
    assert made.values["stress_ratio"] / 1e6 == pytest.approx(3, rel=1e-4)
