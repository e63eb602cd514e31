"""The rate regulator where it is hardest pressed, against the simulated specimen's true state."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigfw.pacing import Observer, Pace, Trail
from rigfw.regulators import Drive
from soilrig.sim import parts
from tests.firmware import measures
from tests.firmware import programmes as p


@given(st.integers(1, 400), st.integers(1, 400), st.lists(st.integers(-1000, 1000), max_size=60))
def test_a_trail_gives_the_travel_of_the_last_milliseconds(dt_ms, span_ms, speeds):
    trail = Trail(span_ms)
    for speed in speeds:
        trail.add(dt_ms, speed * dt_ms)
    assert trail.within(span_ms) == np.repeat(speeds, dt_ms)[-span_ms:].sum()


@pytest.mark.parametrize(("before", "after"), [(0.2, 0.6), (0.7, 0.9), (0.9, 1.3)])
def test_the_share_is_found_through_noise_and_found_again_after_a_yield(before, after):
    random, observer, noise = Random(1), Observer(1.0), 0.0
    for share in (before, after):
        found = []
        for _ in range(200):
            last, noise = noise, random.gauss(0, 1.4)
            observer.update(5 / share, 5 + noise - last, 5)
            found.append(observer.share)
        assert np.mean(found[10:30]) == pytest.approx(share, rel=0.05)
        assert np.mean(found[30:]) == pytest.approx(share, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("e_mpa", [100, 1000])
def test_a_stiff_specimen_starts_and_yields_at_the_standards_fastest_rate(e_mpa, seed):
    assert measures.rate_errors(e_mpa, 1.5, strain=0.008, seed=seed).local <= 0.01


def test_a_frame_that_is_softer_than_its_board_file_says_is_measured():
    assert measures.rate_errors(100, 1.5, strain=0.008, overstated=1.5).local <= 0.01


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("mm_per_min", "most"), [(0.5, 0.01), (1.5, 0.02), (5, 0.05)])
def test_a_slow_load_cell_does_not_make_a_stiff_specimen_surge(mm_per_min, most, seed):
    """At 10 Hz, the load that corrects the gauge for the frame's compliance is a third of a second old."""
    assert measures.rate_errors(1000, mm_per_min, strain=0.007, seed=seed, load_hz=10).local <= most


def test_a_specimen_is_unloaded_at_the_rate_asked():
    bench = p.bench(e_mpa=10, c_mpa=0.1)
    mode = {"mode": "rate", "signal": "shortening", "rate": -500_000}
    programme = p.programme(bench.rig, p.shear(1.5, 0.015), p.stage("back", [p.after(60)], mode))
    t, _, length = measures.trace(bench, programme, "back", ["shortening"])
    assert np.polyfit(t, length, 1)[0] * 60 / 1e6 == pytest.approx(-0.5, rel=0.003)


@pytest.mark.parametrize(
    "gauge",
    [parts.scale(10_000) | {"period_ms": 333}, parts.scale() | {"period_ms": 60, "noise": 2000, "analog": True}],
    ids=["coarse", "noisy"],
)
@pytest.mark.parametrize("mm_per_min", [0.05, 1.5])
def test_a_poor_gauge_does_not_make_the_specimen_surge(gauge, mm_per_min):
    """The standard allows 5 %."""
    bench = measures.soil_bench(100)
    bench.rig.config["sensors"]["axial_displacement"] = gauge
    bench.rig.calibration["sensors"]["axial_displacement"]["gain"] = gauge["gain"]
    t, _, length = measures.trace(bench, p.programme(bench.rig, p.shear(mm_per_min, 0.03)), "shear", ["shortening"])
    times = np.interp(np.arange(1000, length[-1] - length[0], 500_000), length - length[0], t)
    assert 0.5 * 60 / np.diff(times) == pytest.approx(mm_per_min, rel=0.05)


@pytest.mark.parametrize("e_mpa", [30, 1000])
def test_a_short_fast_stage_makes_up_its_start_within_the_standards_tolerance(e_mpa):
    bench = measures.soil_bench(e_mpa)
    bench.rig.config["axes"]["axial"]["lag_ms"] = 120  # as when a flash write holds up the first order
    t, _, length = measures.trace(bench, p.programme(bench.rig, p.shear(15, 0.008)), "shear", ["shortening"])
    assert (length[-1] - length[0]) / t[-1] * 60 / 1e6 == pytest.approx(15, rel=0.05)


def test_the_stale_value_after_a_flash_write_does_not_jolt_the_motor():
    """As on a board, the gauge is read once a tick, so its median is the last tick's value, however old."""
    config = p.bench().rig.config
    config["axes"]["axial"] |= {"backlash": 0, "lag_ms": 0}
    pace, motor, t_ms, speeds = Pace(Drive("axial", config), 1_500_000), 0.0, 0, []
    for dt_ms in [20] * 300 + [170] + [20] * 50:
        seen = round(0.8 * motor)
        motor += pace.speed * dt_ms / 1000
        t_ms += dt_ms
        pace.update(25 * t_ms - seen, seen, {"axial_motor": round(motor), "axial_force": 0}, dt_ms, 20)
        speeds.append(pace.speed)
    assert speeds[290:] == pytest.approx([25_000 / 0.8] * 61, rel=0.02)
