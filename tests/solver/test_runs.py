"""A run as its caller sees it: repeatable, stoppable, and failing cleanly."""

import _thread
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT, pigeonhole, random_ksat, start_search, trail_of

import solver.search
from solver import Formula, InputError, solve
from solver.kernel.search import search as search_kernel
from solver.kernel.state import UNSATISFIABLE
from solver.problem import prepare

CLAUSES = random_ksat(1, 250, 4.5)
ENDLESS = pigeonhole(14)
FAR = 2_000_000  # conflicts, which only a run that failed to stop reaches
POLICIES = [
    "minisat-2.2",
    "modern",
    "huang-l",
    "glucose:random=0.1,reduce_first=50",
    "alternate:first=20,unit=4,phase=target,rephase=20,reuse=reused,reduce_first=30,vivify=1",
]


def costs(policy, seed):
    result = solve(CLAUSES, policy, seed=seed, conflict_limit=500)
    return result.ticks, result.decisions, result.propagations, result.restarts


@pytest.mark.parametrize("policy", POLICIES)
def test_same_seed_repeats_a_run_and_other_seeds_do_not(policy):
    assert costs(policy, 1) == costs(policy, 1)
    assert len({costs(policy, seed) for seed in (0, 1, 2, -1, 2**70)}) == 5


@pytest.mark.parametrize("policy", POLICIES)
def test_slicing_leaves_no_trace(monkeypatch, policy):
    whole, sliced = start_search(CLAUSES, policy), start_search(CLAUSES, policy)
    whole.advance(conflicts=1000)
    monkeypatch.setattr(solver.search, "SLICE", 997)
    sliced.advance(conflicts=1000)
    assert (sliced.ticks, trail_of(sliced)) == (whole.ticks, trail_of(whole))
    assert sliced.trace().equals(whole.trace())


def test_trace_and_proof_do_not_change_a_run(tmp_path):
    plain = solve(CLAUSES, POLICIES[-1], conflict_limit=500)
    watched = solve(CLAUSES, POLICIES[-1], conflict_limit=500, trace=True, proof=tmp_path / "proof")
    assert (plain.ticks, plain.trace) == (watched.ticks, None)


def test_changing_policy_compiles_nothing(monkeypatch):
    monkeypatch.setattr("solver.kernel.runtime.decorators.Entry._compile", None)
    assert len({costs(policy, 0) for policy in POLICIES}) == len(POLICIES)


@pytest.mark.parametrize("limit", [1e2, np.int32(100)], ids=["float", "int32"])
def test_limit_may_be_of_another_number_type(limit):
    assert solve(ENDLESS, conflict_limit=limit).conflicts == 100


def test_other_threads_run_during_a_single_call_of_the_kernel():
    """This thread ends the search once it sees it move. The limit is for a kernel that lets no thread run."""
    state = start_search(ENDLESS, "minisat-2.2").state
    worker = threading.Thread(target=search_kernel, args=(state, 1 << 62, FAR))
    worker.start()
    while not state.conflicts:
        time.sleep(0.001)
    state.status = UNSATISFIABLE
    worker.join()
    assert state.conflicts < FAR


@pytest.mark.parametrize("limit", [0, 1, 123])
def test_conflict_limit_is_met_exactly(limit):
    result = solve(ENDLESS, conflict_limit=limit)
    assert (result.status, result.conflicts, result.model) == ("UNKNOWN", limit, None)


@pytest.mark.parametrize("limit", [0, 3])
def test_time_limit_stops_a_run_after_the_slice_that_reaches_it(monkeypatch, limit):
    slices = []  # each takes a second
    monkeypatch.setattr(
        solver.search, "search", lambda *arguments: slices.append(1) or search_kernel(*arguments)
    )
    monkeypatch.setattr("solver.solving.time", SimpleNamespace(perf_counter=lambda: float(len(slices))))
    result = solve(ENDLESS, time_limit=limit, conflict_limit=FAR)
    assert (result.status, result.seconds) == ("UNKNOWN", limit)


def test_ctrl_c_stops_a_run_within_a_slice(request, monkeypatch):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, earlier))
    slices = []

    def interrupted(*arguments):
        slices.append(search_kernel(*arguments))
        _thread.interrupt_main()

    monkeypatch.setattr(solver.search, "search", interrupted)
    with pytest.raises(KeyboardInterrupt):
        solve(ENDLESS, conflict_limit=FAR)
    assert len(slices) == 1 and slices[0] < 2 * solver.search.SLICE


@pytest.mark.parametrize("limit", [{"time_limit": -1}, {"time_limit": float("nan")}, {"conflict_limit": -1}])
def test_senseless_limit_is_refused(limit):
    with pytest.raises(InputError, match="0 or more"):
        solve([[1]], **limit)


def test_path_in_place_of_a_formula_is_refused():
    with pytest.raises(InputError, match="read_dimacs"):
        solve("f.cnf")


def test_proof_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot write the proof"):
        solve([[1]], proof=tmp_path / "missing" / "proof")


def test_wrong_model_is_caught():
    problem = prepare(Formula.from_clauses([[1, 2], [-1, 2]]), None)
    assert problem.model(np.array([True, True])).tolist() == [1, 2]
    with pytest.raises(RuntimeError, match="does not satisfy"):
        problem.model(np.array([True, False]))


OUT_OF_MEMORY = """
import resource
import numpy as np, psutil
from solver import Formula, Policy, solve
from solver.problem import prepare
from solver.search import Search

solve([[1]])
count = 3_000_000
literals = np.zeros(2 * count, np.int32)
literals[::2] = np.arange(1, count + 1)
search = Search(prepare(Formula(count, count, literals), None), Policy("none"), 0)
room = psutil.Process().memory_info().vms + (40 << 20)
resource.setrlimit(resource.RLIMIT_AS, (room, resource.getrlimit(resource.RLIMIT_AS)[1]))
try:
    search.advance()
except MemoryError:
    del search
    print("out of memory, then", solve([[1], [-1]]).status)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
def test_kernel_out_of_memory_raises_and_leaves_the_process_usable():
    command = [sys.executable, "-c", OUT_OF_MEMORY]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "out of memory, then UNSAT\n"), done.stderr
