import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from soilcore.formulas.hopper import mass_flow_limit_deg
from soilrig.methods.hopper.stress_field import flow_factor


# The first two chart values are the guide's. The others are model-labelled readings of the charts in Schulze's
# "Powders and Bulk Solids".
@pytest.mark.parametrize(
    ("outlet", "delta", "wall", "theta", "equation", "chart"),
    [
        ("round", 60, 31, 12, 1.1620, 1.17),
        ("slot", 60, 31, 18, 1.0899, 1.1),
        ("round", 30, 10, 30, 1.8052, 1.8),
        ("round", 40, 15, 25, 1.4595, 1.5),
        ("round", 50, 13, 20, 1.3819, 1.4),
        ("slot", 30, 25, 25, 1.8146, 1.8),
        ("slot", 40, 30, 20, 1.3988, 1.4),
    ],
)
def test_known_flow_factors(outlet, delta, wall, theta, equation, chart):
    k = flow_factor(outlet, delta, wall, theta)
    assert k == pytest.approx(equation, abs=1e-4)
    assert k == pytest.approx(chart, abs=0.05)


def test_a_square_outlet_has_the_round_ones_flow_factor():
    assert flow_factor("square", 60, 31, 12) == flow_factor("round", 60, 31, 12)


@given(st.sampled_from(["round", "slot"]), st.floats(20, 80), st.floats(1, 55), st.floats(0.05, 1))
def test_there_is_a_field_wherever_there_is_mass_flow(outlet, delta, wall, share):
    limit = mass_flow_limit_deg(outlet, delta, wall)
    assume(limit >= 1)
    assert 1 <= flow_factor(outlet, delta, wall, share * limit) < 30


@pytest.mark.parametrize(("outlet", "guide"), [("round", 13), ("slot", 20)])
def test_the_mass_flow_limits_of_the_guides_example(outlet, guide):
    assert mass_flow_limit_deg(outlet, 60, 31) == pytest.approx(guide, abs=0.6)
    assert mass_flow_limit_deg(outlet, 40, 41) == 0
