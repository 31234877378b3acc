"""What commit 691daa9 stored opens, reports and goes on. Never regenerate the fixture.

It holds a finished `--time` study, one killed in its search, one on sub-problems, one of MiniSat, and a training.
"""

import json
import shutil
from pathlib import Path

import pytest
from helpers import unpack_fixture

from tuner import load_runs
from tuner.store.journal import read_records
from tuner.targets.builtin import BuiltIn
from tuner.targets.external import External

OPTIONS = {
    "timed": [],
    "half": [],
    "parts": ["--subproblems", "on"],
    "minisat": ["--solver", "minisat"],
}


@pytest.fixture(autouse=True)
def stored(cli):
    unpack_fixture("studies-691daa9.tar.xz")


@pytest.fixture
def same_solvers(monkeypatch):
    """As if the solvers had not changed since, so that the stored runs and decisions still hold."""
    ours, minisat = (load_runs(folder)["revision"][0] for folder in ("timed", "minisat"))
    monkeypatch.setattr(BuiltIn, "revision", ours)
    monkeypatch.setattr(External, "_revision_of", lambda *_: minisat)


def records(folder, kind):
    return [each for each in read_records(Path(folder, "journal.jsonl")) if each["type"] == kind]


@pytest.mark.parametrize("folder", ["timed", "parts", "minisat"])
def test_finished_study_opens_reports_and_exports(cli, folder):
    policy = json.loads(Path(folder, "policy.json").read_text())
    assert len(load_runs(folder)) == len(Path(folder, "runs.csv").read_text().splitlines()) - 1
    assert cli("report", folder).returncode == 0
    assert f"{policy['evidence']['candidate']['speedup']:.2f}×" in Path(folder, "report.html").read_text()
    assert json.loads(cli("export", folder).stdout) == policy | {"version": 2}


def test_command_that_made_a_finished_study_prints_its_stored_result(cli, same_solvers):
    outcome = json.loads(cli("--family", "formulas", "--time", 8, "--out", "timed", "--json").stdout)
    assert outcome["candidate"] == records("timed", "finished")[0]["data"]["outcome"]["candidate"]
    assert len(records("timed", "finished")) == 1


@pytest.mark.parametrize("folder", OPTIONS)
def test_study_goes_on_with_its_trials_its_runs_and_its_sides(cli, same_solvers, folder):
    if folder == "minisat" and not shutil.which("minisat"):
        pytest.skip("needs minisat")
    journal, runs = Path(folder, "journal.jsonl").read_bytes(), len(load_runs(folder))
    trials, [split] = len(records(folder, "trial")) + 2, records(folder, "split")
    arguments = ["--family", "formulas", *OPTIONS[folder], "--trials", trials, "--out", folder]
    outcome = json.loads(cli(*arguments, "--json").stdout)
    assert outcome["trials"] == trials and outcome["runs"] == len(load_runs(folder)) > runs
    assert Path(folder, "journal.jsonl").read_bytes().startswith(journal)
    assert {each["edition"] for each in records(folder, "finished")} == {split["edition"]}
    assert set(load_runs(folder).query("phase == 'test'")["digest"]) == set(split["data"]["test"])
    assert (outcome["subproblems"] is not None) == (folder == "parts")
    assert f"{outcome['candidate']['speedup']:.2f}×" in Path(folder, "report.html").read_text()


def test_training_opens_and_its_selector_predicts(cli):
    folder, selector = "training/selector-training", "training/selector.json"
    assert len(load_runs(folder)) == len(Path(folder, "runs.csv").read_text().splitlines()) - 1
    [row] = json.loads(cli("predict", "formulas/random-150-0.cnf", "--selector", selector, "--json").stdout)
    assert row["policy"] in Path(selector).read_text()
