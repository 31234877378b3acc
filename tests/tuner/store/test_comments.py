"""Another solver may read a formula's comments, so a change to them makes its runs stale."""

import json
from pathlib import Path

import pytest

from tuner import load_runs

SOLVER = """version = 1
name = "demo"
command = ["./solver.sh", "{file}", "{flags}"]
parameters.unit = { low = 1, high = 9, flag = "--unit={}" }
"""


def write_formula(number, comment):
    Path(f"formulas/f{number}.cnf").write_text(f"c {comment}\np cnf {number} 2\n{number} 0\n-{number} 0\n")


@pytest.fixture
def study(cli):
    """Runs the study, and returns the comments that the solver was shown, and the notes."""
    Path("solver.toml").write_text(SOLVER)
    Path("solver.sh").write_text(
        f'#!/bin/sh\ngrep -s ^c "$1" >> {Path.cwd()}/seen\necho s UNSATISFIABLE\nexit 20\n'
    )
    Path("solver.sh").chmod(0o755)
    Path("formulas").mkdir()
    for number in range(1, 5):
        write_formula(number, f"ind {number} 0")

    def study():
        Path("seen").write_text("")
        done = cli("--family=formulas", "--solver=solver.toml", "--trials=1", "--jobs=1", "--out=study")
        assert done.returncode == 0, done.stderr
        return set(Path("seen").read_text().splitlines()), done.stderr

    return study


def test_changed_comment_repeats_that_formulas_runs_and_an_embedded_option_is_noted(study):
    seen, notes = study()
    assert "c ind 1 0" in seen and "embedded" not in notes and not study()[0]
    before = load_runs("study")
    write_formula(1, "--restart=0")
    seen, notes = study()
    assert "c --restart=0" in seen and "'c --restart=0' is in f1.cnf" in notes and not study()[0]
    kept = before.merge(load_runs("study"), on=["instance", "policy", "seed", "seconds"])
    assert set(kept["instance"]) == set(before["instance"]) - {"f1.cnf"}


def test_study_that_recorded_no_comments_keeps_its_runs_and_notices_later_changes(study):
    study()
    journal, count = Path("study/journal.jsonl"), len(load_runs("study"))
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(line for line in lines if json.loads(line)["type"] != "comments"))
    assert not study()[0] and len(load_runs("study")) == count
    write_formula(1, "ind 2 0")
    assert study()[0]
