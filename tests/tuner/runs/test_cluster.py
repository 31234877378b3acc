import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import distributed
import pytest
from scripted import SAT, Notes, failed, make, scripted

from search_spaces.programs import find_program
from solver import InputError
from studies.support.random_sat import write_family
from tuner import tune
from tuner.families.instance import Instance
from tuner.runs import cluster_worker, remote
from tuner.runs.run import Request
from tuner.support.clock import Clock


@pytest.fixture
def dask():
    """One worker, in this process. The workers' names are 0, 1 and so on."""
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, silence_logs=50, **local) as started:
        yield started


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def many(runner, instances, seeds):
    requests = ([Request("base", each, seed, 10.0, "race")] for seed in seeds for each in instances)
    return [run for (run,) in runner.stream(requests)]


def test_cluster_gives_the_local_outcome_sends_each_formula_once_and_keeps_none(
    dask, family, decay_space, tmp_path, monkeypatch
):
    readers, read = [], Instance.read

    def watched(instance):
        readers.append((instance.digest, threading.current_thread().name))
        return read(instance)

    terms = {"space": decay_space, "trials": 2, "baseline": "minisat-2.2", "rivals": "none"}
    here = tune(family, out=tmp_path / "here", **terms)
    monkeypatch.setattr(Instance, "read", watched)
    outcome = tune(family, scheduler=dask.scheduler_address, out=tmp_path / "there", **terms)
    assert (outcome.candidate.policy, outcome.candidate.speedup) == (
        here.candidate.policy,
        here.candidate.speedup,
    )
    assert len(readers) == len({digest for digest, _ in readers}) < outcome.runs
    assert all(thread.startswith("run") for _, thread in readers)
    assert soon(lambda: not remote._sessions)


@pytest.mark.skipif(not find_program("kissat"), reason="needs kissat")
def test_external_solver_runs_on_a_cluster(dask, family, tmp_path):
    outcome = tune(
        family, solver="kissat", trials=1, cutoff=1, scheduler=dask.scheduler_address, out=tmp_path
    )
    assert outcome.candidate.solved == outcome.candidate.pairs


def test_clock_stands_still_and_the_user_is_told_while_there_is_no_worker(dask, instances):
    clock, progress = Clock(), Notes()
    with scripted(lambda *_: SAT, instances, (), dask.scheduler_address, progress, clock) as runner:
        dask.scale(0)
        assert soon(lambda: any("has no worker" in note for note in progress.notes))
        before, future = clock.now(), runner.submit(Request("base", instances[0], 1, 10.0, "race"))
        time.sleep(0.05)
        assert clock.now() == before and not future.done()
        dask.scale(1)
        assert future.result(timeout=30).solved and soon(lambda: clock.now() > before)


def test_user_is_told_as_soon_as_the_reason_for_waiting_changes(dask, instances, monkeypatch):
    monkeypatch.setattr("tuner.runs.cluster.REMINDER_SECONDS", 3600)
    progress = Notes()
    with scripted(lambda *_: SAT, instances, (), dask.scheduler_address, progress):
        [worker] = dask.workers.values()
        worker.memory_manager.memory_pause_fraction = False  # or Dask would resume it
        worker.loop.add_callback(setattr, worker, "status", distributed.Status.paused)
        assert soon(lambda: any("short of memory" in note for note in progress.notes))
        dask.scale(0)
        assert soon(lambda: any("has no worker" in note for note in progress.notes))


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
@pytest.mark.parametrize(
    ("name", "cause"), [("absent:X", "cannot import"), ("os:name", "has another release")]
)
def test_machine_without_this_release_is_named_and_gets_no_task(
    dask, instances, monkeypatch, lacking, name, cause
):
    method = "run" if lacking == "worker" else "run_on_scheduler"
    real = getattr(distributed.Client, method)
    monkeypatch.setattr(
        distributed.Client, method, lambda client, call, _, **more: real(client, call, name, **more)
    )
    with (
        pytest.raises(InputError, match=f"the {lacking} .*{cause}"),
        scripted(None, instances, scheduler=dask.scheduler_address),
    ):
        pass
    assert not dask.scheduler.transition_log


def test_worker_on_which_the_baseline_fails_is_left_out(dask, instances):
    def behaviour(*_):
        return failed() if distributed.get_worker().name == 0 else SAT

    dask.scale(2)
    progress = Notes()
    with scripted(behaviour, instances, (), dask.scheduler_address, progress) as runner:
        assert soon(lambda: len(runner.workers._usable()) == 2)
        assert all(run.solved for run in many(runner, instances, range(2)))
    assert sum("gets no runs" in note for note in progress.notes) == 1


def test_costs_from_unlike_workers_are_made_alike(dask, instances, monkeypatch):
    def behaviour(*_):
        seconds = 1.0 + 2 * distributed.get_worker().name
        return replace(SAT, cost=seconds, seconds=seconds)

    monkeypatch.setattr(remote, "processor_name", lambda: f"kind {distributed.get_worker().name}")
    dask.scale(2)
    with scripted(behaviour, instances, scheduler=dask.scheduler_address) as runner:
        assert soon(lambda: len(runner.workers._usable()) == 2)
        runs = many(runner, instances, range(4))
    assert {run.seconds for run in runs} == {1.0, 3.0} and len({round(run.cost, 6) for run in runs}) == 1


def test_worker_keeps_only_the_formulas_that_its_own_limit_allows(dask, instances, monkeypatch):
    large = [replace(each, literals=2_000_000) for each in instances]
    dask.workers[0].memory_manager.memory_limit = 100 << 30
    used = SimpleNamespace(rss=int(remote.USABLE_SHARE * (100 << 30)) - (200 << 20))
    process = SimpleNamespace(memory_info=lambda: used)
    monkeypatch.setattr(remote, "psutil", SimpleNamespace(Process=lambda: process))
    with scripted(lambda *_: SAT, large, scheduler=dask.scheduler_address) as runner:
        assert runner.workers.count == 1 and all(run.solved for run in many(runner, large, range(2)))
        assert len(list(remote._sessions.values())[-1]._prepared) == 2


def test_run_moves_on_from_a_worker_that_stays_paused(dask, instances, monkeypatch):
    def behaviour(*_):
        if (worker := distributed.get_worker()).name == 0:
            worker.memory_manager.memory_pause_fraction = 1e-9
            assert soon(lambda: future.done())
        return SAT

    monkeypatch.setattr("tuner.runs.cluster.MAX_PAUSE_SECONDS", 0)
    with scripted(behaviour, instances, scheduler=dask.scheduler_address) as runner:
        future = runner.submit(Request("base", instances[0], 1, 10.0, "race"))
        assert soon(lambda: not runner.workers._usable())
        dask.scale(2)
        assert future.result(timeout=20).solved


def test_run_that_keeps_losing_its_worker_ends_in_an_error(dask, instances, monkeypatch):
    def lost(*_):
        raise cluster_worker.WorkerLost

    monkeypatch.setattr(cluster_worker.ClusterWorker, "run", lost)
    with (
        scripted(None, instances, scheduler=dask.scheduler_address) as runner,
        pytest.raises(InputError, match="workers keep dying"),
    ):
        make(runner, "base", instances[0])


def test_cluster_cuts_and_runs_the_same_sub_problems(dask, decay_space, tmp_path):
    hard = write_family(tmp_path / "hard", 140, range(9), ratio=4.8)
    here, there = (
        tune(hard, space=decay_space, trials=2, subproblems="on", scheduler=scheduler, out=tmp_path / name)
        for name, scheduler in {"here": None, "there": dask.scheduler_address}.items()
    )
    assert there.subproblems.count == here.subproblems.count > 0
    assert (there.candidate.policy, there.candidate.speedup) == (
        here.candidate.policy,
        here.candidate.speedup,
    )
