import errno
import os
import subprocess
import sys
from functools import partial

import filelock
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.store import journal


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    return write_family(tmp_path_factory.mktemp("family"), 130, range(9), ratio=4.6)


def finish(family, out, jobs=1):
    """Gives what must not depend on any disturbance."""
    outcome = tune(family, trials=24, batch=4, baseline="luby:decay=0.5", jobs=jobs, out=out, rivals="none")
    return outcome.verdict, outcome.trials, outcome.candidate.policy, outcome.candidate.speedup


@pytest.fixture(scope="module")
def calm(family, tmp_path_factory):
    out = tmp_path_factory.mktemp("calm")
    return finish(family, out), (out / journal.JOURNAL).stat().st_size


def test_study_whose_disk_fills_in_every_phase_ends_like_an_undisturbed_one(
    calm, family, tmp_path, monkeypatch
):
    path, write = tmp_path / journal.JOURNAL, os.write

    def cramped(share, descriptor, data):
        if not data.endswith(b"}\n"):
            return write(descriptor, data)
        if (room := share * calm[1] - path.stat().st_size) < 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data[: int(room)])

    for jobs, share in enumerate((0.01, 0.5, 0.9), start=1):
        with (
            monkeypatch.context() as patch,
            pytest.raises(InputError, match=r"journal.jsonl: .*no space left"),
        ):
            patch.setattr(os, "write", partial(cramped, share))
            finish(family, tmp_path, jobs)
        assert (tmp_path / "runs.csv").exists()
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(InputError, match="another process"):
        finish(family, tmp_path)
    assert finish(family, tmp_path) == calm[0]
    assert not load_runs(tmp_path).query("status != 'UNKNOWN'").duplicated(["policy", "digest", "seed"]).any()


def test_injected_faults_change_no_verdict(tmp_path):
    """Kills, outages, a full disk, a lost worker, a hang and a wrong model."""
    command = [
        sys.executable,
        "-m",
        "studies.faults.fault_injection",
        "--first=4",
        "--studies=4",
        f"--keep={tmp_path}",
    ]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "4 of 4 studies passed" in finished.stdout, finished.stderr


@given(st.lists(st.text(max_size=5), max_size=5), st.integers(0, 300))
def test_journal_cut_at_any_byte_keeps_its_whole_records_and_goes_on(tmp_path_factory, texts, cut):
    path = tmp_path_factory.mktemp("journal") / "journal.jsonl"
    records = [{"type": "t", "at": 0, "data": text, "version": 4} for text in [*texts, "last"]]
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
