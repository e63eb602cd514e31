"""The board's end of the link in ticks that have little time left: what waits, for how long, and what never does."""

import json

import pytest

from rigfw import link
from soilcore import wire
from soilrig.sim.board import Usb


def never():
    return False


class End:
    def __init__(self):
        self.usb, self.ran, self.acked = Usb(), [], []
        self.link = link.Link(self.usb, 1, self.run, lambda seq, test: self.acked.append(seq))

    def run(self, request):
        self.ran.append(request["do"])
        return iter([b'{"made":', b"true}"]) if request.get("part") == "live" else {"part": request.get("part")}

    def ask(self, number, do, **arguments):
        request = json.dumps({"do": do, "boot": 1, **arguments}, separators=(",", ":"))
        self.usb.to_board += b"\n" + wire.encode("C", number, request)

    def tick(self, spare=None):
        """The replies that it sends."""
        self.link.receive(20, spare)
        self.link.send()
        replies = [wire.decode(line) for line in bytes(self.usb.to_host).splitlines()]
        self.usb.to_host.clear()
        return [(number, json.loads(text)) for _, number, text in replies]


@pytest.fixture
def end():
    return End()


@pytest.mark.parametrize("spare", [None, lambda: True])
def test_with_time_to_spare_a_query_is_answered_in_its_own_tick(end, spare):
    end.ask(1, "status", part="live")
    assert end.tick(spare) == [(1, {"made": True})]


def test_a_query_goes_on_where_the_last_tick_left_it(end):
    def one_step():
        allowed = iter([True])
        return lambda: next(allowed, False)

    end.ask(1, "status", part="live")
    assert (end.tick(one_step()), end.ran) == ([], [])  # it is read
    for _ in range(2):  # its pieces are made
        assert (end.tick(one_step()), end.ran) == ([], ["status"])
    assert (end.tick(one_step()), end.ran) == ([(1, {"made": True})], ["status"])


def test_a_reply_that_fails_halfway_is_a_refusal_and_nothing_else():
    def run(request):
        yield b'{"made":'
        raise KeyError("gone")

    end = End()
    end.link = link.Link(end.usb, 1, run, print)
    end.ask(1, "status")
    assert end.tick() == [(1, {"error": "bad-request", "detail": "KeyError('gone')"})]


@pytest.mark.parametrize("do", link.QUERIES)
def test_a_board_that_never_has_time_still_answers_and_takes_acknowledgements(end, do):
    for number in (1, 2):
        end.usb.to_board += wire.encode("A", number, "t")
        end.ask(number, do)
        assert [end.tick(never) for _ in range(link.MOST_WAITS)] == [[]] * link.MOST_WAITS
        assert end.tick(never) == [(number, {"part": None})]
    assert end.acked == [1, 2]


def test_an_order_never_waits_and_runs_once(end):
    for _ in range(2):
        end.ask(5, "stop")
        assert end.tick(never) == [(5, {"part": None})]
    assert end.ran == ["stop"]


def test_an_order_is_not_held_up_by_a_query_that_is_half_answered(end):
    end.ask(1, "status", part="live")
    assert end.tick(lambda: not end.ran) == []
    end.ask(2, "stop")
    assert [number for number, _ in end.tick(never)] == [1, 2]
    assert end.ran == ["status", "stop"]


def test_an_order_behind_a_query_that_is_not_yet_read_runs_on_the_next_tick(end):
    end.ask(1, "status")
    end.tick(never)
    end.ask(2, "stop")
    assert [number for _ in range(2) for number, _ in end.tick(never)] == [1, 2]


def test_queries_that_pile_up_are_answered_in_order_and_do_not_fall_behind(end):
    replies = []
    for number in range(30):
        end.ask(number, "status", part=str(number % 11))  # more kinds than are kept parsed
        replies += end.tick(never)
    assert len(replies) >= 30 - link.MOST_WAITS
    assert replies == [(number, {"part": str(number % 11)}) for number in range(len(replies))]


def test_a_repeated_poll_keeps_its_hosts_claim(end):
    end.ask(1, "clear", host="ours")
    for _ in range(2 * link.CLAIM_MS // 20):
        end.ask(0, "status", host="ours")
        end.tick()
    end.ask(2, "clear", host="theirs")
    assert dict(end.tick() + end.tick())[2]["error"] == "busy"
