"""An exception that arrives in the middle of a call, as from a signal handler or Ctrl-C.

It is raised at a chosen step of the interpreter, so each seed is the same on every machine.
"""

import random
import sys
from contextlib import suppress

import pytest
from helpers import is_model, miter, random_ksat
from pysat.solvers import Cadical153

from solver import Solver, read_dimacs, solve

POLICIES = (
    "default",
    "luby:unit=2,sweep=1 + tinisat + local-search",
    "alternate:first=5,unit=2,branching=chb",
)


class Alarm(BaseException):
    pass


def interrupted(call, step, within=""):
    """Whether the call got as far as that many instructions, counted from when it enters the function `within`."""
    left, counting = step, not within

    def trace(frame, event, _):
        nonlocal left, counting
        if frame.f_code.co_name in ("__del__", "release"):  # Python drops what is raised in a finaliser
            return None
        counting = counting or frame.f_code.co_name == within
        frame.f_trace_opcodes = True
        left -= counting and event == "opcode"
        if left < 0:
            raise Alarm
        return trace if counting and "solver" in frame.f_globals["__name__"] else None

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        with suppress(Alarm):
            call()
    finally:
        sys.settrace(earlier)
    return left < 0


def check_interrupted_sequence(seed, record=None):
    """Returns how many calls were interrupted, and how many of those left the search in pieces."""
    rng, hits, broken = random.Random(seed), 0, 0
    clauses = miter(seed, 6, 30, 2)[:-1] if seed % 2 else random_ksat(seed, 70, 3.9)
    variables, given = max(abs(each) for clause in clauses for each in clause), []
    ours, peer = Solver(POLICIES[seed % len(POLICIES)], seed=seed, record=record), Cadical153()
    ours.add_clause([variables, -variables])

    def some(count):
        return [rng.choice((-1, 1)) * each for each in rng.sample(range(1, variables + 1), count)]

    def step(batch, first, second):
        nonlocal hits, broken
        constraints = [*batch, [second, 1]]
        given.extend([*batch, [-each for each in second]])
        peer.append_formula(given[-len(constraints) :])
        hits += interrupted(lambda: ours.append_formula(constraints), rng.randrange(4000))
        ours.append_formula(constraints)
        call, within, steps = rng.choice(
            [
                (lambda: ours.solve(first), "", 400),
                (lambda: ours.solve(first), "_run_round", 3000),
                (lambda: ours.solve(first), "_move_to", 2000),
                (lambda: ours.solve(first), "switch", 1000),
                (lambda: (ours.conf_budget(20), ours.solve_limited(first)), "", 4000),
                (lambda: ours.propagate(first, 1), "", 600),
                (lambda: ours.set_phases(first, hard=True), "", 400),
                (lambda: ours.set_activities({abs(first[0]): 2.0}), "", 600),
                (lambda: ours.flip_bits(first, {second[0]: 1}), "", 1500),
                (lambda: (ours.get_model(), ours.get_core(), ours.nof_clauses()), "", 400),
            ]
        )
        hits += interrupted(call, rng.randrange(steps), within)
        broken += not ours._oracle.search.is_whole
        assert not ours.get_status() or is_model(ours.get_model(), given[: -len(constraints)]), seed
        assert ours.get_status() is not False or not peer.solve(ours.get_core() or []), seed
        consistent, implied = ours.propagate(first)
        assert consistent or not peer.solve(first), seed
        assert not any(peer.solve([*first, -each]) for each in implied[-2:]), seed
        assert ours.solve(first) == peer.solve(first), seed
        if ours.get_status():
            assert is_model(ours.get_model(), given + [[each] for each in first]), seed

    for start in range(0, 420, 30):
        step([*clauses[start : start + 30], some(3)], last := some(3), some(2))
    ours.delete()
    if record:
        assert (solve(read_dimacs(record)).queries[-1].status == "SAT") == peer.solve(last)
    return hits, broken


def test_solver_answers_rightly_after_an_exception_at_any_step(eager, tmp_path):
    runs = [check_interrupted_sequence(seed, None if seed % 5 else tmp_path / "asked") for seed in range(30)]
    hits, broken = map(sum, zip(*runs, strict=True))
    assert hits > 300 and broken > 10


def test_interrupted_constraint_is_added_whole_or_not_at_all():
    counts = set()
    for step in range(0, 6000, 61):
        with Solver(bootstrap_with=[[1, 2, 3, 4]]) as ours:
            interrupted(lambda: ours.add_atmost([1, 2, 3, 4], 1), step)
            ours.add_clause([5])
            counts.add(len(list(ours.enum_models())))
    assert counts == {15, 4}


def test_interrupted_search_keeps_what_it_has_learned_and_has_no_answer():
    with Solver("modern-plain", random_ksat(1, 100, 4.0)) as ours:
        assert ours.solve() is not None
        search = ours._oracle.search
        assert interrupted(ours.solve, 0, "finish") and ours.get_status() is ours.get_model() is None
        assert ours.solve() is not None and ours._oracle.search is search


def test_solver_recovers_from_running_out_of_memory_in_the_kernel(monkeypatch):
    def half_done():
        ours._oracle.search.state.values.load([-1] * 4)
        raise MemoryError

    with Solver(bootstrap_with=[[1, 2], [-1]]) as ours:
        monkeypatch.setattr(ours._oracle.search, "_first_slice", half_done)
        with pytest.raises(MemoryError):
            ours.solve()
        assert ours.solve() and ours.get_model() == [-1, 2]
