"""Against the simulated specimen's true state. The benchmark covers the whole range."""

import numpy as np
import pytest

from tests.firmware import measures
from tests.firmware import programmes as p


@pytest.mark.parametrize(("e_mpa", "mm_per_min"), [(1, 5), (30, 1.5), (1000, 0.5)])
def test_the_specimen_deforms_at_the_rate_asked(e_mpa, mm_per_min):
    errors = measures.rate_errors(e_mpa, mm_per_min, strain=0.08)
    assert errors.mean <= 0.001
    assert errors.local <= 0.01


@pytest.mark.parametrize("e_mpa", [1, 30, 1000])
def test_steps_of_stress_are_held_without_overshoot(e_mpa):
    errors = measures.stress_errors(e_mpa, hold_s=30)
    assert errors.held <= 1
    assert errors.overshoot <= 0.02


@pytest.mark.parametrize(("e_mpa", "kind"), [(1, "sand"), (1, "loam"), (1000, "sand")])
def test_steps_of_pressure_are_held_without_overshoot(e_mpa, kind):
    errors = measures.pressure_errors(e_mpa, kind, hold_s=80)
    assert errors.held <= 1
    assert errors.overshoot <= 0.02


def test_mean_stress_stays_constant():
    bench = p.bench()
    shear = p.shear(0.23, strain=0.03)
    shear["axes"]["cell"]["plus"] = ["axial_stress", -1, 3]
    t, _, cell, deviator = measures.trace(bench, p.programme(bench.rig, shear), "shear", ["cell_pressure", "deviator"])
    assert deviator.max() > 100_000
    assert np.abs(cell + deviator / 3 - 100_000)[t > 3].max() <= 500  # it starts a third of the seating stress off


@pytest.mark.parametrize("e_mpa", [1, 1000])
def test_contact_is_gentle(e_mpa):
    bench = measures.soil_bench(e_mpa)
    _, _, deviator = measures.trace(bench, p.programme(bench.rig), "contact", ["deviator"], longest_tick_ms=20)
    assert 1000 < deviator.max() < 7000


def test_a_slow_gauge_is_coped_with():
    bench = p.bench()
    bench.rig.config["sensors"]["axial_displacement"]["period_ms"] = 333
    t, _, length = measures.trace(bench, p.programme(bench.rig, p.shear(0.5, 0.05)), "shear", ["shortening"])
    assert np.polyfit(t, length, 1)[0] * 60 / 1e6 == pytest.approx(0.5, rel=0.003)


def test_a_pressure_regulator_serves_as_well_as_a_pump():
    bench = p.bench()
    axis = {"kind": "regulator", "per_step": 250, "speed": 200_000, "travel": 1_000_000, "stiffness": 1, "lag_ms": 300}
    bench.rig.config["axes"]["cell"] = axis | {"load": "cell_pressure"}
    plant = bench.mount("")

    class Regulated:
        """A pump that moves the level's pressure, less 3 % of error, into the cell."""

        pumped = 0.0
        operate = plant.operate
        truth = property(lambda self: plant.truth)

        def advance(self, dt_s, positions, valves):
            self.pumped += 4 * (0.97 * positions["cell"] - plant.truth["cell_pressure"])
            plant.advance(dt_s, {**positions, "cell": self.pumped}, valves)

    regulated = type(bench)(bench.rig, lambda _: Regulated(), 20)
    programme = p.programme(bench.rig, p.stage("hold", [p.after(10)]), settle_s=20)
    _, _, cell = measures.trace(regulated, programme, "hold", ["cell_pressure"])
    assert np.abs(cell - 100_000).max() <= 500


def test_a_hold_that_starts_across_a_gap_does_not_strike_the_specimen():
    bench = measures.soil_bench(1000)
    programme = p.programme(bench.rig)
    programme["stages"][0] = p.stage("gap", [p.after(40)], p.SEAT | {"to": 20_000}, kpa=0)
    _, _, deviator = measures.trace(bench, programme, "gap", ["deviator"], longest_tick_ms=20)
    assert 19_500 < deviator.max() < 23_000


def test_a_yielding_specimen_is_not_unloaded_while_the_motor_is_at_its_top_speed():
    bench = p.bench(e_mpa=30, phi_deg=32, c_mpa=0.004)
    mode = {"mode": "hold", "signal": "axial_stress", "to": 200_000, "step": 10_000, "speed": 1_520_000}
    programme = p.programme(bench.rig, p.stage("steps", [p.after(70)], mode, repeat=5), settle_s=120)
    _, _, deviator = measures.trace(bench, programme, "steps", ["deviator"])
    assert deviator.max() > 235_000
    assert (np.maximum.accumulate(deviator) - deviator).max() <= 0.005 * deviator.max()
