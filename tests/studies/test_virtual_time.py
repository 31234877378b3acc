"""Virtual time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from studies.engine.made_up import IDLE, made_up, make_space
from studies.engine.scenario import make_instances
from studies.engine.virtual import VirtualClock, VirtualOptions, capped
from tuner.runs.run import Request
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.support.progress import Progress


@given(st.lists(st.integers(1, 20), min_size=1, max_size=12), st.integers(1, 5))
def test_each_run_starts_on_the_first_worker_that_is_free(lengths, workers):
    target, clock = made_up(make_space(IDLE), None, 0, 1).target, VirtualClock(charged=False)
    options = VirtualOptions(jobs=workers, measure=lambda request: capped(lengths[request.seed], request.cap))
    [instance], free = make_instances(1), [0] * workers
    for length in lengths:
        free[free.index(min(free))] += length
    with open_runner(target, RunTable(target), [instance], options, Progress(), clock) as runner:
        list(runner.stream([[Request("", instance, seed, 99, "race") for seed in range(len(lengths))]]))
    assert clock.now() == pytest.approx(max(free))


def test_clock_charges_the_engine_but_not_the_making_of_runs(monkeypatch):
    processor = [0.0]
    monkeypatch.setattr("studies.engine.virtual.time.thread_time", lambda: processor[0])
    clock = VirtualClock()
    processor[0] += 2
    with clock.stopped():
        processor[0] += 5
    clock.advance(10)
    assert (clock.now(), clock.engine_seconds) == (12, 2)
