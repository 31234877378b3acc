"""Studies of the real solvers on sub-problems."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.results.summary import summary_of

BAD = "luby:unit=100,decay=0.6"  # random 3-SAT wants a slow decay


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    return write_family(tmp_path_factory.mktemp("hard"), 150, range(15), ratio=4.8)


def test_search_uses_sub_problems_and_the_verdict_only_whole_formulas(hard, decay_space, tmp_path):
    outcome = tune(hard, space=decay_space, baseline=BAD, trials=8, subproblems="on", out=tmp_path)
    runs = load_runs(tmp_path).assign(part=lambda runs: runs["digest"].str.contains("+", regex=False))
    assert outcome.verdict == "improved" and outcome.subproblems.count > 8 and outcome.subproblems.comparisons
    assert set(runs.query("phase == 'test'")["instance"]) == set(outcome.test)
    assert set(runs.query("phase in ('race', 'validate')")["part"]) == {True, False}
    assert {"Searched on", "Agreement"} <= dict(summary_of(outcome)).keys()
    assert set(runs.query("part")["instance"].str.partition(" #")[0]) <= set(outcome.train)


def test_study_cut_short_in_any_phase_ends_as_an_unbroken_one(hard, decay_space, tmp_path):
    def study(jobs):
        outcome = tune(
            hard, space=decay_space, baseline=BAD, trials=4, subproblems="on", jobs=jobs, out=tmp_path
        )
        return outcome.policy, outcome.speedup, outcome.speedup_low, outcome.test

    whole, journal = study(2), tmp_path / "journal.jsonl"
    lines = journal.read_text().splitlines(keepends=True)
    for mark in (
        '"phase": "cut"',
        '"type": "pool"',
        '"phase": "validate"',
        '"type": "search"',
        '"phase": "test"',
    ):
        journal.write_text("".join(lines[: 1 + next(n for n, line in enumerate(lines) if mark in line)]))
        assert study(1) == whole


def test_one_formula_too_hard_to_solve_gives_a_candidate_and_the_command_to_confirm_it(cli, decay_space):
    write_family(Path("one"), 170, [0], ratio=4.8)
    ended = cli(
        "--family=one",
        f"--space={decay_space}",
        f"--baseline={BAD}",
        "--trials=3",
        "--cutoff=0.008",
        "--out=st",
    )
    assert (
        ended.stderr.index("sub-problems") < ended.stderr.index("Searching") and "UNCONFIRMED" in ended.stdout
    )
    evidence = json.loads(Path("st/policy.json").read_text())["evidence"]
    assert (evidence["verdict"], evidence["candidate"]["basis"]) == ("kept-baseline", "subproblems")
    runs = load_runs("st")
    assert not set(runs.query("phase == 'test'")["digest"]) & set(runs.query("phase != 'test'")["digest"])
    [line] = [line for line in ended.stdout.splitlines() if line.startswith("To confirm")]
    confirmed = json.loads(cli("--json", *shlex.split(line)[3:]).stdout)
    assert confirmed[1]["policy"] == evidence["candidate"]["policy"] and confirmed[1]["solved"] == 3
    assert "unconfirmed" in Path("st/report.html").read_text()


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
def test_other_solver_is_tuned_on_sub_problems(hard, tmp_path):
    outcome = tune(hard, solver="minisat", subproblems="on", trials=2, cutoff=5, out=tmp_path)
    assert outcome.subproblems.count and outcome.candidate.instances == len(outcome.test)
    assert "FAILED" not in set(load_runs(tmp_path)["status"])


def test_subproblems_off_is_another_study_on_whole_formulas(cli, hard, decay_space):
    arguments = [f"--family={hard}", f"--space={decay_space}", "--trials=1", "--cutoff=0.001", "--out=st"]
    assert "drop --subproblems off" in cli(*arguments, "--subproblems=off").stdout
    assert "another subproblems" in cli(*arguments).stderr
    assert "Did you mean" in cli(*arguments, "--subproblems=of").stderr
