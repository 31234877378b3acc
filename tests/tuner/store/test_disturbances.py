import errno
import os
import signal
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from studies import disturbances
from studies.random_sat import write_family
from tuner import load_runs, tune
from tuner.store import journal


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    """Formulas just hard enough for races to be short. The studies run long enough for TPE to take over."""
    return write_family(tmp_path_factory.mktemp("family"), 130, range(9), ratio=4.6)


@pytest.fixture(scope="module")
def arguments(family):
    return ["--family", str(family), "--trials", "24", "--batch", "4", "--baseline", "luby:decay=0.5"]


def finish_here(family, out):
    """The same study as `arguments`, without the seconds that a new process takes to start."""
    outcome = tune(family, trials=24, batch=4, baseline="luby:decay=0.5", out=out)
    return disturbances.essentials(asdict(outcome))


@pytest.fixture(scope="module")
def calm(family, tmp_path_factory):
    out = tmp_path_factory.mktemp("calm")
    return finish_here(family, out), disturbances.records(out)


def test_killed_study_ends_like_an_undisturbed_one(arguments, calm, tmp_path):
    assert disturbances.killed(arguments, tmp_path, calm[1], kills=3) == calm[0]
    assert not load_runs(tmp_path).duplicated(["policy", "digest", "seed"]).any()


def test_study_on_a_cluster_that_loses_a_worker_ends_like_an_undisturbed_one(arguments, calm, tmp_path):
    assert disturbances.on_a_cluster(arguments, tmp_path, calm[1]) == calm[0]


def test_second_process_is_refused_and_ctrl_c_keeps_the_runs(arguments, calm, family, tmp_path):
    process = disturbances.start(arguments, tmp_path)
    disturbances.wait_for(process, tmp_path, 50)
    with pytest.raises(InputError, match="another process"):
        finish_here(family, tmp_path)
    process.send_signal(signal.SIGINT)
    process.communicate()
    assert process.returncode == 130 and (tmp_path / "runs.csv").exists()
    assert finish_here(family, tmp_path) == calm[0]


def test_study_resumes_after_a_full_disk(calm, family, tmp_path, monkeypatch):
    room, write = 30_000, os.write

    def cramped(descriptor, data):
        nonlocal room
        if room <= 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        written = write(descriptor, data[:room])
        room -= written
        return written

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"journal.jsonl: .*no space left"):
        patch.setattr(os, "write", cramped)
        finish_here(family, tmp_path)
    assert len(load_runs(tmp_path)) > 40
    assert finish_here(family, tmp_path) == calm[0]


@given(st.lists(st.text(max_size=5), max_size=5), st.integers(0, 300))
def test_journal_cut_at_any_byte_keeps_its_whole_records_and_goes_on(tmp_path_factory, texts, cut):
    path = tmp_path_factory.mktemp("journal") / "journal.jsonl"
    records = [{"type": "t", "at": 0, "data": text} for text in [*texts, "last"]]
    writer = journal.Journal(path)
    for record in records[:-1]:
        writer.append(record)
    writer.close()
    path.write_bytes(path.read_bytes()[:cut])
    whole = path.read_bytes().count(b"\n")
    writer = journal.Journal(path)
    writer.append(records[-1])
    writer.close()
    assert journal.read_records(path) == [*records[:whole], records[-1]]
