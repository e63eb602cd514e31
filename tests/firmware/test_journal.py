"""Records go to the host from memory or from flash, and are the same either way."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigfw.journal import Journal
from soilcore import wire
from soilrig.sim.board import Flash


class CountedFlash(Flash):
    reads = 0

    def read(self, name, at=0, size=-1):
        self.reads += 1
        return super().read(name, at, size)


class Desk:
    def __init__(self, padding=0):
        self.flash, self.lines, self.padding = CountedFlash(), [], padding
        self.journal = Journal(self.flash)
        self.journal.open({})
        self.journal.follow(0)

    def write(self, count):
        made = len(self.lines)
        self.lines += [wire.encode("R", made + n + 1, "0 c 1" + "0" * self.padding) for n in range(count)]
        self.journal.add(self.lines[made:], True)
        self.journal.service(20)
        if self.journal.wants_opening():
            self.journal.open({})

    def drain(self):
        return b"".join(self.journal.unsent() for _ in range(100)).splitlines(keepends=True)


def test_a_host_that_keeps_up_is_served_without_reading_flash():
    desk = Desk(padding=60)
    for _ in range(20):
        desk.write(30)
        assert desk.drain() == desk.lines[-30:]
        desk.journal.acknowledge(len(desk.lines))
    assert len(desk.flash.files) > 2 and desk.flash.reads == 0


def test_no_write_or_send_needs_a_block_larger_than_a_line():
    desk, sizes = Desk(padding=40), []
    for name in ("append", "replace"):
        write = getattr(desk.flash, name)
        setattr(desk.flash, name, lambda file, *pieces, to=write: (sizes.extend(map(len, pieces)), to(file, *pieces)))
    for turn in range(8):
        if turn == 3:  # a failed write, after which the segment is written anew
            capacity, desk.flash.capacity = desk.flash.capacity, 0
            desk.write(5)
            desk.flash.capacity = capacity
            desk.journal.flush()
        desk.write(55)
        sizes.append(len(desk.journal.unsent()))
    assert 0 < max(sizes) <= wire.MAX_LINE
    stored = [line for _, data in sorted(desk.flash.files.items()) for line in data.splitlines(keepends=True)[1:]]
    assert stored == desk.lines


def test_the_window_holds_for_records_that_are_still_in_memory():
    desk = Desk()
    desk.write(wire.WINDOW + 10)
    assert desk.drain() == desk.lines[: wire.WINDOW]
    desk.journal.acknowledge(10)
    assert desk.drain() == desk.lines[wire.WINDOW :]


def test_nothing_is_sent_that_did_not_reach_flash():
    desk = Desk()
    desk.flash.capacity = 0
    desk.write(3)
    assert desk.drain() == []
    desk.flash.capacity = 100_000
    desk.journal.flush()
    assert desk.drain() == desk.lines


@pytest.mark.parametrize("after", [0, 2, 4])
def test_following_again_starts_where_it_is_asked_to(after):
    desk = Desk()
    desk.write(5)
    desk.journal.follow(after)
    assert desk.drain() == desk.lines[after:]


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 2), st.booleans()), max_size=40))
def test_each_record_is_sent_once_in_order_however_writes_sends_and_acknowledgements_mix(turns):
    desk, sent = Desk(padding=200), []
    for count, sends, acknowledged in turns:
        desk.write(count)
        for _ in range(sends):
            sent += desk.journal.unsent().splitlines(keepends=True)
        if acknowledged:
            desk.journal.acknowledge(len(sent))
            desk.journal.tidy()
    for _ in range(len(desk.lines) // wire.WINDOW + 1):
        desk.journal.acknowledge(len(sent))
        sent += desk.drain()
    assert sent == desk.lines
