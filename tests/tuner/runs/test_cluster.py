import pytest
from distributed import LocalCluster

from search_spaces.programs import find_program
from tuner import tune
from tuner.families.instance import Instance
from tuner.runs import cluster


@pytest.fixture
def address(short_races):
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as started:
        yield started.scheduler_address


def test_each_formula_is_sent_once_and_workers_read_no_files(
    address, family, decay_space, tmp_path, monkeypatch
):
    readers, read = [], Instance.read

    def watched(instance):
        readers.append((instance.digest, cluster.threading.current_thread().name))
        return read(instance)

    monkeypatch.setattr(Instance, "read", watched)
    outcome = tune(family, space=decay_space, trials=3, scheduler=address, out=tmp_path)
    assert len(readers) == len({digest for digest, _ in readers}) < outcome.runs
    assert all(thread.startswith("run") for _, thread in readers)
    assert not cluster._shelves


@pytest.mark.skipif(not find_program("kissat"), reason="needs kissat")
def test_external_solver_runs_on_a_cluster(address, family, tmp_path):
    outcome = tune(family, solver="kissat", trials=1, cutoff=1, scheduler=address, out=tmp_path)
    assert outcome.candidate.solved == outcome.candidate.pairs
