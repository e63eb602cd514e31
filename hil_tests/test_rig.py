"""What any rig must do, a real one included."""

import pytest

from soilcore import programme as form
from soilcore import wire
from soilrig import link

JOG_MS = 500


def jog(rig, client, axis, units_per_s):
    """The steps that the board counts for one jog, which must end by itself."""

    def counted():
        return client.status("live")["counts"][axis + "_motor"]

    before = counted()
    client.command("jog", axis=axis, rate=round(60 * units_per_s), ms=JOG_MS)
    rig.wait(JOG_MS / 1000 + 0.3)
    after = counted()
    rig.wait(0.2)
    assert counted() == after
    return after - before


def test_the_board_is_idle_and_every_part_answers(rig, client):
    config, live = client.document("rig"), client.status("live")
    assert client.hello["protocol"] == wire.PROTOCOL
    assert client.status()["state"] in ("idle", "done")
    assert live["faults"] == {}
    assert set(config["sensors"]) <= {name for name, counts in live["counts"].items() if counts is not None}
    assert live["switches"] == dict.fromkeys(config["switches"], False)


def test_analog_sensors_are_alive_and_quiet(rig, client):
    sensors = {name: part for name, part in client.document("rig")["sensors"].items() if part.get("analog")}
    looks = []
    for _ in range(8):
        looks.append(client.status("live")["values"])
        rig.wait(0.15)
    for name, part in sensors.items():
        values = [look[name] for look in looks]
        assert 0 < max(values) - min(values) < 10 * part["noise"], name


def test_ctrl_c_and_noise_neither_stop_nor_restart_it(rig, client):
    boot = client.hello["boot"]
    client.transport.write(b"\x03\x03\x04\x01AT+CGMI\r" + bytes(range(256)) * 5 + b"half a line")
    rig.wait(0.5)
    client.greet()
    assert client.hello["boot"] == boot


@pytest.mark.moves
def test_each_motor_jogs_out_and_back_by_the_steps_asked(rig, client):
    for name, axis in client.document("rig")["axes"].items():
        if axis.get("kind") != "regulator":
            for sign in (-1, 1):  # away from the load first
                steps = sign * jog(rig, client, name, sign * 200 * axis["per_step"])
                assert 100 - 200 * axis["lag_ms"] / 1000 - 3 <= steps <= 103, name


@pytest.mark.modelled
def test_the_steps_that_the_board_counts_are_those_at_the_pin_and_on_the_scale(rig, client):
    before_nm = client.status("live")["values"]["axial_displacement"]
    steps = jog(rig, client, "axial", -1_000_000)
    assert steps == rig.steps("axial")
    moved_nm = client.status("live")["values"]["axial_displacement"] - before_nm
    assert moved_nm == pytest.approx(steps * 78.125, abs=7000)  # backlash, and the scale's last count


@pytest.mark.modelled
def test_a_valve_opens_on_request_and_is_shut_after_a_power_cut(rig):
    with rig.connect() as client:
        assert not rig.is_open("drain")
        client.command("valve", name="drain", open=True)
        assert rig.is_open("drain")
    rig.power_cut()
    with rig.connect():
        assert not rig.is_open("drain")


@pytest.mark.modelled
def test_a_limit_switch_bars_one_direction_only(rig, client):
    rig.trip("axial_max")
    with pytest.raises(link.Refusal, match="switch"):
        client.command("jog", axis="axial", rate=600_000, ms=JOG_MS)
    assert jog(rig, client, "axial", -100_000) < -500


@pytest.mark.modelled
def test_a_motor_that_has_lost_its_power_stops_the_test(rig, client):
    push = {"name": "push", "axes": {"axial": {"mode": "move", "rate": 12_000_000}}, "read": {"every": 1000}}
    specimen = {"height": 76_000_000, "diameter": 38_000_000}
    stages = [push | {"end": [{"kind": "time", "after": 20_000}]}]
    client.upload(form.pack({"version": 1, "id": "1", "specimen": specimen, "stages": stages}), "start", test="t1")
    rig.until(lambda: rig.truth()["axial_force"] > 10_000)
    rig.stall("axial")
    stalled_at = rig.steps("axial")
    assert rig.until(lambda: client.status()["alarm"])["code"] == "stall"
    assert (rig.steps("axial") - stalled_at) * 78.125 < 200_000
