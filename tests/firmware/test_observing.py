"""The estimates that the rate regulator steers by."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigfw.observing import Newest, Observer, Trail, Yielding

CELL = {"period_ms": 12.5, "noise": 90, "analog": True}
GIVE = 0.25  # nm for a mN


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


@given(st.sampled_from([2.5, -2.5]), st.sampled_from([1, -1]), st.integers(-(10**6), 10**6), st.integers(-8000, 8000))
def test_the_newest_conversion_is_used_only_if_the_value_can_have_got_there(gain, sign, median, change):
    """In two conversions: 10,000 on or 1,000 back, and 540 more for noise."""
    source = SimpleNamespace(raw=median + change, value=median)
    lead = Newest(CELL, source, gain, sign * 400_000, sign * -40_000).lead()
    onward = sign * change * gain
    if -1535 < onward < 10_535:
        assert lead == pytest.approx(change * gain, abs=1)
    elif not -1545 < onward < 10_545:
        assert lead is None


def test_a_sensor_with_a_fault_has_no_newest_conversion():
    assert Newest(CELL, SimpleNamespace(raw=None, value=None), 1, 1000, 0).lead() is None


def _gains(shares, conversions=2):
    """The motor moves 4 µm in each 25 ms, and the frame takes up what the specimen does not."""
    yielding, load, gains = Yielding(CELL, GIVE, 78), 0, []
    for n, share in enumerate(shares):
        load += round(4000 * (1 - share) / GIVE)
        gains.append(yielding.update(load, conversions, 4000, 25, n < 3))
    return gains


def test_what_the_frame_no_longer_takes_up_has_gone_to_the_specimen():
    gains = _gains([0.2] * 10 + [0.5])
    assert gains[:10] == [0] * 10
    assert gains[10] == pytest.approx(4000 * (0.5 - 0.2), abs=2)


def test_a_new_share_becomes_the_usual_one():
    assert _gains([0.2] * 10 + [0.5] * 100)[-1] < 10


def test_a_specimen_that_stiffens_has_not_yielded():
    assert not any(_gains([0.5] * 10 + [0.2] * 10))


def test_nothing_is_concluded_when_conversions_were_missed():
    assert not any(_gains([0.2] * 10 + [0.5], conversions=1))
