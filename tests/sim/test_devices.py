from random import Random

import numpy as np
import pytest

from soilrig.sim import devices, parts

SCREW = parts.screw("axial", 0.25)


def drive(motor, rate, start_ms, end_ms):
    for t_ms in range(start_ms, end_ms, 20):
        motor.drive(rate, 100)
        motor.run_until(t_ms + 20)


def test_a_motor_lags_accelerates_and_has_a_top_speed():
    motor = devices.Motor(SCREW)
    drive(motor, 1e9, 0, 1000)
    # 2 mm/s, after 40 ms of lag and half of a 100 ms ramp.
    assert motor.position() * 78.125e-6 == pytest.approx(2 * (1 - 0.04 - 0.05), abs=1e-4)


def test_a_motor_stops_when_its_lease_ends():
    motor = devices.Motor(SCREW | {"lag_ms": 0, "accel": 1e15})
    motor.drive(1000, 100)
    motor.run_until(5000)
    assert motor.position() == 100


def test_backlash_is_taken_up_on_reversing():
    motor = devices.Motor(SCREW)
    drive(motor, 1000, 0, 1000)
    assert motor.position() * 78.125 - motor.shaft == pytest.approx(4000)
    drive(motor, -1000, 1000, 2000)
    assert motor.position() * 78.125 - motor.shaft == pytest.approx(0)


def test_a_bridge_is_noisy_late_and_spiky():
    config = parts.bridge(10_000_000, fast=True)
    gauge, counts = devices.Gauge(config, Random(1), 0), []
    for t_ms in range(20, 400_000, 20):
        gauge.run_until(t_ms, 10 * t_ms)
        counts += iter(gauge.read, None)
    errors = np.array(counts) * config["gain"][0] / config["gain"][1] - 125 * np.arange(len(counts))
    spikes = np.abs(errors) > 1000
    assert 1 <= spikes.sum() <= 20
    assert errors[~spikes].std() == pytest.approx(90, rel=0.03)
    assert -250 <= errors[~spikes].mean() <= -125  # two conversions late, less the wait for the first
