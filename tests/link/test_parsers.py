"""Both ends of the link, fuzzed."""

import json
from binascii import crc32

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rigfw.commands import Commands
from soilcore import wire
from soilrig.errors import SoilrigError
from soilrig.link import Client, LinkDown, Refusal, connect, words
from soilrig.link.lines import Record, Reply, parse
from soilrig.link.transport import Transport
from soilrig.sim.rig import SimRig
from tests.faults.bench import bench

READING = wire.encode("R", 17, "1500 c 4100,,-3")
COMMANDS = [name[3:] for name in dir(Commands) if name.startswith("do_")]
KEYS = ["part", "name", "at", "data", "crc", "test", "after", "now", "prompt", "axis", "rate", "ms", "open", "names"]
LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
LEAVES |= st.sampled_from(["axial", "live", "criteria", "channels", "rig", "drain", "axial_force", "AAAA", 0, 10**40])
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=2), max_leaves=3)


def test_lines_are_understood():
    assert parse(READING) == Record("R", 17, 1500, "c 4100,,-3")
    assert parse(wire.encode("E", 2, '0 {"event":"end"}')) == Record("E", 2, 0, '{"event":"end"}')
    assert parse(wire.encode("Y", 9, '{"a":1}')) == Reply(9, {"a": 1})


def test_no_flipped_bit_or_lost_byte_gives_another_record():
    for at in range(len(READING)):
        damaged = [READING[:at] + bytes([READING[at] ^ 1 << bit]) + READING[at + 1 :] for bit in range(8)]
        for line in [*damaged, READING[:at] + READING[at + 1 :]]:
            assert parse(line) in (None, parse(READING))


@settings(max_examples=200)
@given(st.sampled_from("RYEAC?"), st.integers(0, 10**30), st.text('0123456789,- cx{}[]":event\u0663', max_size=30))
def test_an_intact_line_of_nonsense_is_dropped_or_well_formed(kind, number, rest):
    item = parse(wire.encode(kind, number, rest))
    if isinstance(item, Record) and item.kind == "R":
        assert all(cell.isascii() and abs(int(cell or 0)) < 2**63 for cell in item.body[2:].split(","))
    elif item is not None:
        assert isinstance(item.fields if isinstance(item, Reply) else json.loads(item.body), dict)


@given(st.lists(st.binary(max_size=1500), max_size=4), st.integers(1, 700))
def test_the_host_finds_a_record_after_any_noise_in_any_pieces(noise, piece):
    data, splitter = b"".join(noise) + b"\n" + READING, wire.Splitter()
    lines = [line for at in range(0, len(data), piece) for line in splitter.feed(data[at : at + piece])]
    assert [item for item in map(parse, lines) if item] == [parse(READING)]


def test_a_line_past_the_limit_is_dropped_on_both_sides():
    body = b'C 5 {"do":"hello","pad":"%s"}' % (b"x" * wire.MAX_LINE)
    line, rig = body + b"*%08x\n" % crc32(body), SimRig(bench())
    assert wire.Splitter().feed(line) == [] and parse(line) is None
    rig.write(line)
    rig.run_for(1)
    assert not rig.in_waiting
    with pytest.raises(Refusal, match="too long"):
        connect(rig).command("answer", prompt="x" * wire.MAX_LINE)


@given(st.binary(max_size=3000), st.text(max_size=40))
def test_noise_neither_moves_nor_crashes_the_board(noise, text):
    rig = SimRig(bench())
    rig.write(noise + b"\n" + wire.encode("C", 1, text) + wire.encode("A", 1, text))
    assert connect(rig).status()["state"] == "idle"
    assert not rig.crashes and [motor.position() for motor in rig.axes.values()] == [0, 0]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from(COMMANDS), st.dictionaries(st.sampled_from(KEYS), VALUES)), max_size=4))
def test_the_board_answers_any_command_without_crashing(commands):
    rig = SimRig(bench())
    client = connect(rig)
    for do, arguments in commands:
        try:
            client.command(do, **arguments)
        except Refusal as refusal:
            assert refusal.code in words.REFUSALS
    rig.run_for(0.1)
    assert not rig.crashes


class Scripted:
    """Answers every command with the same fields."""

    def __init__(self, fields):
        self.t_ms, self._fields, self._out = 0, fields, b""

    def write(self, data):
        if self._fields is not None:
            self._out += wire.encode("Y", wire.decode(data)[1], json.dumps(self._fields))

    def read(self, size):
        self.t_ms += 100
        data, self._out = self._out, b""
        return data


@pytest.mark.parametrize(("protocol", "remedy"), [(2, "upgrade soilrig"), (0, "soilrig flash")])
def test_another_protocol_is_refused_with_the_remedy(protocol, remedy):
    with pytest.raises(SoilrigError, match=f"protocol {protocol}.*{remedy}"):
        Client(Transport(Scripted({"protocol": protocol}), "COM3"))


def test_silence_is_reported():
    with pytest.raises(LinkDown, match="COM3: no soilrig board answers"):
        Client(Transport(Scripted(None), "COM3"))


def test_a_command_whose_fate_a_restart_hides_is_not_sent_again():
    rig = SimRig(bench())
    client = connect(rig)

    def cut_once_it_moves(rig):
        if rig.controller and rig.controller.jogging:
            rig.usb.to_host.clear()
            rig.power_cut(1)

    rig.watchers.append(cut_once_it_moves)
    with pytest.raises(Refusal, match="may or may not have run"):
        client.command("jog", axis="axial", rate=1_000_000, ms=500)
    assert client.hello["boot"] == 2 and not rig.controller.jogging


def test_a_command_after_an_unnoticed_restart_runs():
    rig = SimRig(bench())
    client = connect(rig)
    rig.power_cut(1)
    rig.run_for(5)
    client.command("valve", name="drain", open=True)
    assert rig.valves == {"drain": True}
