"""Files stored by earlier releases must keep opening. Never regenerate these fixtures."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest
from helpers import ROOT, unpack_fixture

from solver import InputError, Policy
from tuner import load_runs, tune
from tuner.report.history import read_history

STUDY = ROOT / "tests/fixtures/study-v1"


def test_version_1_policy_file_opens():
    expected = json.loads((STUDY / "policy.json").read_text())["policy"]
    assert str(Policy.parse(STUDY / "policy.json")) == expected == "luby:unit=100,decay=0.95"


def test_version_1_study_opens_whole():
    runs = load_runs(STUDY)
    assert len(runs) == len((STUDY / "runs.csv").read_text().splitlines()) - 1
    stored = json.loads((STUDY / "journal.jsonl").read_text().splitlines()[-1])["data"]["outcome"]
    outcome = asdict(read_history(STUDY).outcome)
    assert outcome["runs"] == len(runs) and stored.pop("candidate").items() <= outcome["candidate"].items()
    assert stored.items() <= outcome.items()


def test_version_1_study_still_gives_all_that_a_report_shows():
    history = read_history(STUDY)
    assert len(history.test_runs) and history.trials and history.schedules


def test_version_1_study_goes_on_and_keeps_its_results(tmp_path):
    out = shutil.copytree(STUDY, tmp_path / "study")
    tune("velev-pipe-bug", space=STUDY / "space.toml", trials=1, cutoff=0.02, out=out)
    assert (out / "journal.jsonl").read_bytes().startswith((STUDY / "journal.jsonl").read_bytes())
    assert (STUDY / "policy.json").read_bytes() in [path.read_bytes() for path in out.glob("policy*.json")]


@pytest.mark.parametrize("name", ["timed", "ruled"])
def test_version_3_study_opens_whole_and_goes_on(cli, name):
    """One is a `--time` study, and the other has a restart rule and another sampler."""
    unpack_fixture("studies-v3.tar.xz")
    history, journal = read_history(Path(name)), Path(name, "journal.jsonl").read_bytes()
    assert history.test_runs and history.trials and history.schedules and history.landscape
    assert len(load_runs(name)) == history.outcome.runs and cli("report", name).returncode == 0
    assert str(Policy.parse(Path(name))) == history.outcome.policy
    more = {"rule": "rule.py", "sampler": "random"} if name == "ruled" else {}
    trials = history.outcome.trials + 1
    assert tune("formulas", trials=trials, out=name, **more).trials == trials
    assert Path(name, "journal.jsonl").read_bytes().startswith(journal)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("study.json", '{"version": 99, "settings": {}}', "newer"),
        ("study.json", "[", "damaged"),
        ("journal.jsonl", "what\n", "line 1: damaged"),
    ],
)
def test_damaged_or_newer_study_is_refused_clearly(tmp_path, name, text, message):
    out = shutil.copytree(STUDY, tmp_path / "study")
    (out / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        load_runs(out)
