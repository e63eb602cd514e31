"""A quick share of the benchmark's 1,000 schedules. `run_schedule(seed)` repeats any of them exactly."""

import pytest

from benchmarks._campaign import run_schedule
from soilrig.store.writer import LogWriter


@pytest.mark.parametrize("seed", range(12))
def test_a_seeded_schedule_of_faults(seed):
    verdict = run_schedule(seed)
    assert verdict.wrongs == []
    assert verdict.injected and verdict.outcome in ("complete", "stopped")


def test_the_campaign_notices_a_host_that_loses_a_record(monkeypatch):
    append = LogWriter.append
    monkeypatch.setattr(LogWriter, "append", lambda log, rows: append(log, [row for row in rows if row[1] != 20]))
    assert any("the board made" in wrong for wrong in run_schedule(2).wrongs)
