"""Studies of version 3, as commit b0daf40 stored them, and one of version 4. Never regenerate the fixtures."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import optuna
import pytest
from helpers import unpack_fixture

from solver import Policy
from tuner import load_runs, tune
from tuner.report.history import read_history

OPTIONS = {
    "plain": {"preprocess": False},
    "portfolio": {"portfolio": 2, "baseline": "luby:decay=0.5"},  # its start had a key that is gone
    "minisat": {"solver": "minisat"},
    "sampler": {"sampler": optuna.samplers.RandomSampler(seed=1)},
    "today": {},
}
BASELINES = {
    "plain": "minisat-2.2:preprocess=off",
    "portfolio": "luby:decay=0.5",
    "sampler": "minisat-2.2",
}


@pytest.mark.parametrize("name", OPTIONS)
def test_study_keeps_its_runs_its_verdict_its_report_and_its_baseline_and_can_be_extended(cli, name):
    unpack_fixture("study-v4.tar.xz" if name == "today" else "studies-b0daf40.tar.xz")
    journal = Path(name, "journal.jsonl").read_bytes()
    stored, history = json.loads(journal.splitlines()[-1])["data"]["outcome"], read_history(Path(name))
    read = asdict(history.outcome)
    assert all(read[key] == stored[key] for key in ("verdict", "speedup", "trials", "runs", "train", "test"))
    assert len(load_runs(name)) == stored["runs"] and cli("report", name).returncode == 0
    assert sum(run.policy == read["baseline"] for run in history.test_runs) == stored["candidate"]["pairs"]
    assert f"{stored['candidate']['speedup']:.2f}×" in Path(name, "report.html").read_text()
    if name == "minisat" and not shutil.which("minisat"):
        pytest.skip("needs minisat")
    extended = tune("formulas", trials=3, out=name, rivals="none", **OPTIONS[name])
    assert (extended.trials, extended.baseline, extended.test) == (3, read["baseline"], stored["test"])
    assert name not in BASELINES or extended.baseline == str(Policy.parse(BASELINES[name]))
    assert Path(name, "journal.jsonl").read_bytes().startswith(journal)
