"""Studies as the release stored them open, report, export and go on. Never regenerate these fixtures."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, unpack_fixture

from search_spaces.programs import find_program
from tuner import load_runs
from tuner.targets.builtin import BuiltIn
from tuner.targets.external import External

FIXTURES = ROOT / "tests/fixtures/released"
# By folder: the solver, the rest of the command that made it, and a parameter of the space that it had.
STUDIES = {
    "results/formulas-5da8ab": ("builtin", "--baseline modern", "tinisat_unit"),
    "results/formulas-9cd03f": ("minisat", "--solver minisat", "base"),
    "kissat": ("kissat", "--solver kissat --out kissat", "first_turn"),
}
OTHER_SPACES = {
    BuiltIn: "version = 1\n[parameters]\ndecay = { low = 0.8, high = 0.9 }\n",
    External: 'version = 1\n[parameters]\nx = { choices = [0, 1], flags = { 0 = "", 1 = "" } }\n',
}


@pytest.fixture
def stored(cli):
    shutil.copytree(FIXTURES, ".", dirs_exist_ok=True)
    Path("unnamed").rename("results")


@pytest.fixture
def change_default_spaces(monkeypatch, tmp_path):
    def change():
        for target, text in OTHER_SPACES.items():
            (path := tmp_path / f"{target.__name__}.toml").write_text(text)
            monkeypatch.setattr(target, "space", replaced(target.space, path))

    def replaced(space, path):
        return lambda self, name: replace(space(self, name or path), file_digest=None)

    return change


@pytest.mark.parametrize("folder", STUDIES)
def test_released_study_opens_reports_and_exports(cli, stored, folder):
    policy, solver = json.loads(Path(folder, "policy.json").read_text()), STUDIES[folder][0]
    assert len(load_runs(folder)) == len(Path(folder, "runs.csv").read_text().splitlines()) - 1
    assert cli("report", folder).returncode == 0
    assert f"{policy['evidence']['candidate']['speedup']:.2f}×" in Path(folder, "report.html").read_text()
    assert json.loads(cli("export", folder).stdout) == policy | {"version": 2}
    assert cli("export", folder, "--to", solver.replace("builtin", "minisat")).returncode == 0


@pytest.mark.parametrize("folder", STUDIES)
def test_command_extends_its_released_study_in_the_space_that_it_had(
    cli, stored, change_default_spaces, folder
):
    solver, options, parameter = STUDIES[folder]
    if solver != "builtin" and not find_program(solver):
        pytest.skip(f"needs {solver}")
    change_default_spaces()
    before = {
        name: Path(folder, name).read_bytes() for name in ("journal.jsonl", "policy.json", "study.json")
    }
    for trials in (4, 5):  # the second time, it is a study of today's format
        outcome = json.loads(
            cli("--family", "formulas", *options.split(), "--trials", trials, "--json").stdout
        )
        assert (outcome["policy_file"], outcome["trials"]) == (f"{folder}/policy.json", trials)
    header, earlier = json.loads(Path(folder, "study.json").read_text()), json.loads(before["study.json"])
    assert (
        parameter in header["space"]["parameters"] and outcome["baseline"] == earlier["settings"]["baseline"]
    )
    assert outcome["test"] == json.loads(before["policy.json"])["evidence"]["test"]
    assert Path(folder, "journal.jsonl").read_bytes().startswith(before["journal.jsonl"])
    assert Path(folder, "policy-1.json").read_bytes() == before["policy.json"]


def test_new_study_goes_on_in_its_own_space_once_the_default_has_changed(cli, stored, change_default_spaces):
    first = json.loads(cli("--family", "formulas", "--trials", 1, "--json").stdout)
    header = Path(first["policy_file"]).with_name("study.json").read_text()
    change_default_spaces()
    second = json.loads(cli("--family", "formulas", "--trials", 2, "--json").stdout)
    assert (second["policy_file"], second["trials"]) == (first["policy_file"], 2)
    assert Path(first["policy_file"]).with_name("study.json").read_text() == header


def test_version_2_study_on_sub_problems_opens_reports_exports_and_goes_on(
    cli, stored, change_default_spaces
):
    unpack_fixture("study-v2.tar.xz")
    policy, journal = (
        json.loads(Path("study/policy.json").read_text()),
        Path("study/journal.jsonl").read_bytes(),
    )
    assert json.loads(Path("study/study.json").read_text())["version"] == 2
    assert len(load_runs("study")) == len(Path("study/runs.csv").read_text().splitlines()) - 1
    assert cli("report", "study").returncode == 0 and json.loads(cli("export", "study").stdout) == policy | {
        "version": 2
    }
    change_default_spaces()
    options = "--family", "formulas", "--subproblems", "on", "--group-by", r"-(\d)\.cnf", "--out", "study"
    outcome = json.loads(cli(*options, "--trials", 4, "--json").stdout)
    assert outcome["trials"] == 4 and outcome["test"] == policy["evidence"]["test"]
    assert Path("study/journal.jsonl").read_bytes().startswith(journal)
