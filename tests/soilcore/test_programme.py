import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from soilcore import programme as form
from tests.firmware import programmes as p

RIG = p.bench().rig
GOOD = p.programme(RIG, p.shear(1))


def changed(path, value):
    made = part = copy.deepcopy(GOOD)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return made


def paths(data, path=()):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    return [found for key in keys for found in [(*path, key), *paths(data[key], (*path, key))]]


def test_packing_loses_nothing():
    named = GOOD | {"id": "обр. 1\n№2"}
    form.check(named, RIG.config)
    assert form.unpack(form.pack(named)) == named


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("version",), 2, "version"),
        (("stages", 2, "raed"), {}, "stage 3: unknown key 'raed'"),
        (("stages", 2, "end"), [], "nothing ends it"),
        (("stages", 2, "end", 0, "goto"), "nowhere", "goto"),
        (("stages", 2, "axes", "axial", "rate"), 0.5, "integers"),
        (("stages", 2, "axes", "cell", "signal"), "axial_force", "cell axis cannot hold axial_force"),
        (("specimen", "height"), -1, "height"),
        (("specimen", "compliance"), [[5, 0], [5, 1]], "rising"),
        (("stages",), GOOD["stages"] * 30, "more than"),
    ],
)
def test_a_fault_is_named(path, value, words):
    with pytest.raises(ValueError, match=words):
        form.check(changed(path, value), RIG.config)


@pytest.mark.parametrize(("group", "part"), [("axes", "back"), ("valves", "drain"), ("sensors", "axial_displacement")])
def test_a_missing_part_is_named(group, part):
    config = copy.deepcopy(RIG.config)
    del config[group][part]
    with pytest.raises(form.Missing, match=part):
        form.check(GOOD, config)


@settings(max_examples=300)
@given(st.sampled_from(paths(GOOD)), st.sampled_from([None, "x", 1.5, [], [1], {"a": 1}, [[1]]]))
def test_a_value_of_the_wrong_type_is_refused_or_harmless(path, value):
    made = changed(path, value)
    try:
        form.check(made, RIG.config)
    except ValueError:
        return
    words, flags, empty = ("id", "name", "reason"), ("seat", "safe"), ("zero", "signals")
    assert (path[-1] in words and value == "x") or path[-1] in flags or (path[-1] in empty and value == [])
