"""Moving one test's records from the board to its log: in order, each once, and stored before it is acknowledged."""

import json
from typing import Any

from soilcore import wire
from soilrig.link import Client
from soilrig.link.lines import Record
from soilrig.store.schema import EVENT
from soilrig.store.writer import LogWriter

REFOLLOW_S = 0.2


class Follower:
    def __init__(self, log: LogWriter) -> None:
        self._log = log
        self._test: str = log.test["id"]
        # Records that another log was given are not waited for.
        self.stored = max([log.last_seq, *(note["through"] for note in log.notes() if note["note"] == "recovered")])
        self.ended = log.outcome is not None
        self._early: dict[int, Record] = {}  # those that came after a gap
        self._unsaid: list[dict[str, Any]] = []  # stored, but the link broke before they were returned
        self._followed_at = 0.0
        self._stored_at_check = -1

    def attach(self, client: Client) -> None:
        """Begin on a new link, whose board has just said that it holds this test."""
        client.records.clear()
        self._follow(client)

    def pump(self, client: Client) -> list[dict[str, Any]]:
        """Read once, store what came, and return the events among it."""
        if not client.records:
            client.listen()
        while client.records:
            record = client.records.popleft()
            if self.stored < record.seq <= self.stored + 8 * wire.WINDOW:
                self._early[record.seq] = record
        batch: list[Record] = []
        while self.stored + len(batch) + 1 in self._early:
            batch.append(self._early.pop(self.stored + len(batch) + 1))
        events = [json.loads(r.body) | {"seq": r.seq, "t": r.t} for r in batch if r.kind == EVENT]
        if batch:
            self._log.append(batch)
            self.stored = batch[-1].seq
            self.ended |= any(event["event"] == "end" for event in events)
            self._unsaid += events
            client.acknowledge(self.stored, self._test)
        if self._early and client.transport.now() - self._followed_at >= REFOLLOW_S:
            self._follow(client)
        events, self._unsaid = self._unsaid, []
        return events

    def check(self, client: Client, status: dict[str, Any]) -> None:
        """Make up for a lost acknowledgement, for lost last records, and for a board that has restarted."""
        stalled = self.stored == self._stored_at_check and not client.records
        if status["last"] > self.stored and stalled:
            self._follow(client)
        elif status["acked"] < self.stored:
            client.acknowledge(self.stored, self._test)
        self._stored_at_check = self.stored if status["last"] > self.stored else -1

    def _follow(self, client: Client) -> None:
        if self.stored:
            client.acknowledge(self.stored, self._test)
        client.command("follow", test=self._test, after=self.stored)
        self._followed_at = client.transport.now()
