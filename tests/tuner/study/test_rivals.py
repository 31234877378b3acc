"""`--rivals` and `--solver auto`, and the commands that a result gives."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import random_ksat

from search_spaces.programs import find_program
from solver import InputError, Policy, Solver
from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.results.summary import summary_of
from tuner.runs import instance_cache
from tuner.targets.mixed import Mixed
from tuner.targets.target import Measurement

needs_kissat = pytest.mark.skipif(not find_program("kissat"), reason="needs kissat")


@pytest.fixture(scope="module")
def few(tmp_path_factory):
    return write_family(tmp_path_factory.mktemp("few"), 60, range(15), ratio=4.6)


@pytest.fixture
def seconds_of(monkeypatch):
    """Makes each rival's runs take the seconds given here, whatever the machine."""
    seconds, run = {}, Mixed.run

    def timed(self, prepared, policy, seed, cap, interrupted):
        found = run(self, prepared, policy, seed, 60, interrupted)
        return replace(found, cost=seconds[policy], seconds=seconds[policy])

    monkeypatch.setattr(Mixed, "run", timed)
    return seconds


@needs_kissat
def test_installed_solvers_and_minisats_policy_run_on_the_held_out_formulas(few, decay_space, tmp_path):
    outcome = tune(few, space=decay_space, trials=1, out=tmp_path)
    rivals = {each.name: each for each in outcome.rivals}
    assert (rivals["kissat"].solver, rivals["minisat-2.2"].solver) == ("kissat", "builtin")
    assert all(each.solved == each.formulas == len(outcome.test) for each in outcome.rivals)
    assert all(each.speedup_low <= each.speedup <= each.speedup_high for each in outcome.rivals)
    assert "Rivals" in (tmp_path / "report.html").read_text() and len(load_runs(tmp_path)) == outcome.runs


@needs_kissat
def test_head_names_a_rival_that_is_faster(cli, decay_space, seconds_of, monkeypatch):
    seconds_of.update({"kissat": 0.001, "minisat-2.2": 1000})
    monkeypatch.setattr(
        "tuner.runs.run.Run.whole_seconds",
        property(lambda run: run.seconds if run.policy in seconds_of else 1),
    )
    arguments = ["--family", write_family(Path("few"), 60, range(15)), "--space", decay_space, "--trials=1"]
    printed = cli(*arguments, "--rivals=kissat,minisat-2.2", "--out=s").stdout
    assert printed.splitlines()[0].startswith("Run this") and printed.splitlines()[0].endswith("kissat FILE")
    assert "Run kissat" in Path("s/report.html").read_text()
    kissat, minisat = json.loads(cli(*arguments, "--out=s", "--json").stdout)["rivals"]
    assert (
        kissat["recommended"]
        and kissat["speedup_high"] < 1 < minisat["speedup_low"]
        and not minisat["solved"]
    )


def test_rival_that_contradicts_the_study_is_disqualified_and_never_recommended(
    decay_space, tmp_path, monkeypatch
):
    monkeypatch.setattr(Mixed, "run", lambda *_: Measurement("SAT", 1e-6, 1e-6))
    unsatisfiable = write_family(tmp_path / "family", 40, range(9), ratio=8)
    outcome = tune(unsatisfiable, space=decay_space, trials=1, rivals="minisat-2.2", out=tmp_path / "out")
    (label, warning), *_ = summary_of(outcome)
    assert label == "Warning" and "minisat-2.2 is unsound" in warning and not outcome.rivals


def test_rival_that_does_not_exist_is_refused_before_any_run(few, tmp_path):
    with pytest.raises(InputError, match=r'--rivals: "kisat" .* Did you mean "kissat"'):
        tune(few, trials=1, rivals="kisat", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_traces_get_pysats_cadical_as_a_rival(tmp_path, decay_space):
    pytest.importorskip("pysat")
    (tmp_path / "traces").mkdir()
    for seed in range(3):
        with Solver(
            bootstrap_with=random_ksat(seed, 40, 3), record=tmp_path / f"traces/{seed}.icnf"
        ) as solver:
            for literal in range(1, 5):
                solver.solve([literal])
    outcome = tune(tmp_path / "traces", space=decay_space, trials=1, out=tmp_path / "out")
    assert [(each.name, each.solved) for each in outcome.rivals] == [("cadical", 1), ("minisat-2.2", 1)]


@needs_kissat
def test_solver_auto_tunes_the_fastest_and_goes_on_with_it(cli, few, seconds_of, monkeypatch):
    monkeypatch.setattr("tuner.study.setup.installed_solvers", lambda: ["kissat"])
    seconds_of.update({"builtin": 1, "kissat": 0.1})
    arguments = ["--family", few, "--solver=auto", "--trials=1", "--rivals=none", "--json"]
    first = json.loads(cli(*arguments).stdout)
    assert first["solver"] == "kissat" and "so kissat was tuned" in first["notes"][0]
    seconds_of["kissat"] = 10
    assert json.loads(cli(*arguments).stdout) == first
    assert "--space is for one solver" in cli(*arguments, "--space=classic").stderr


def test_commands_in_the_result_work_as_they_stand(cli, few, decay_space, monkeypatch):
    monkeypatch.setattr("tuner.study.advice.SUITED_RUNS", 10**6)  # so that nothing counts as settled
    options = [
        "--space",
        decay_space,
        "--no-preprocess",
        "--rivals=none",
        "--start=luby:decay=0.5",
        "--seed=3",
    ]
    outcome = json.loads(cli("--family", few, *options, "--trials=1", "--out=modern", "--json").stdout)
    solved = cli(*shlex.split(outcome["command"].replace("FILE", str(next(few.iterdir()))))[1:], "--json")
    assert (
        json.loads(solved.stdout)["preprocess_seconds"] == 0
        and not Policy.parse(outcome["policy"]).preprocesses
    )
    again = cli(*shlex.split(outcome["to_settle"]["command"])[1:], "--trials=2", "--json")
    assert "Resuming modern" in again.stderr and json.loads(again.stdout)["trials"] == 2


def test_busy_machine_is_pointed_out(few, decay_space, tmp_path, monkeypatch):
    def notes(share):
        run = instance_cache.InstanceCache.run
        with monkeypatch.context() as patch:
            patch.setattr(
                instance_cache.InstanceCache, "run", lambda *each: replace(run(*each), cpu_share=share)
            )
            return tune(
                few, space=decay_space, trials=1, time=999, rivals="none", out=tmp_path / str(share)
            ).notes

    assert any("only 50% of a core" in note for note in notes(0.5)) and not any(
        "busy" in note for note in notes(1)
    )
