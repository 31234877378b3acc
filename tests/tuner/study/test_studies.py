"""Whole studies, through `tuner.tune`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import pigeonhole, whole_cost
from work_clock import use_work_clock

from solver import Formula, InputError, Policy, read_dimacs
from solver.io.dimacs import write_dimacs
from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.report.history import read_history
from tuner.targets.builtin import BuiltIn

BAD = "luby:unit=100,decay=0.5"  # random 3-SAT wants a slow decay
WORSE = "luby:unit=100,decay=0.1"


@pytest.fixture(scope="module")
def family(tmp_path_factory):
    """All are unsatisfiable, so that six held-out ones are steady enough to show a gain."""
    return write_family(tmp_path_factory.mktemp("family"), 125, range(18), ratio=5.2)


def figures(outcome):
    tested = outcome.candidate
    return outcome.policy, tested.policy, tested.speedup, tested.speedup_low, outcome.trials


@pytest.fixture
def study(family, decay_space, tmp_path):
    def run(**options):
        defaults = {
            "family": family,
            "space": decay_space,
            "baseline": BAD,
            "trials": 6,
            "rivals": "none",
            "out": tmp_path / "out",
        }
        return tune(**defaults | options)

    return run


def test_real_gain_is_found_and_written_with_its_evidence(study, family, capfd):
    outcome = study()
    assert outcome.verdict == "improved" and 1 < outcome.speedup_low < outcome.speedup < outcome.speedup_high
    document = json.loads(Path(outcome.policy_file).read_text())
    assert (document["version"], document["family"], document["baseline"]) == (2, str(family), BAD)
    assert document["evidence"]["speedup"] == outcome.speedup
    assert document["solver_revision"] == BuiltIn().revision
    assert str(Policy.parse(outcome.policy_file)) == outcome.policy
    assert capfd.readouterr() == ("", "")


def test_baseline_is_kept_when_every_candidate_is_worse(study, tmp_path):
    (tmp_path / "worse.toml").write_text("version = 1\n[parameters]\ndecay = { low = 0.3, high = 0.5 }\n")
    outcome = study(space=tmp_path / "worse.toml", baseline="default")
    assert (outcome.verdict, outcome.speedup) == ("kept-baseline", 1)
    assert outcome.candidate.speedup_high < 1
    assert Policy.parse(outcome.policy_file) == Policy.parse("default")


def test_no_run_is_made_twice_and_the_test_shares_nothing_with_the_search(study, family, tmp_path):
    outcome = study(space="default", trials=20)
    runs = load_runs(tmp_path / "out")
    tested, choosing = runs.query("phase == 'test'"), runs.query("phase not in ('test', 'ablate')")
    assert not runs.duplicated(["policy", "digest", "seed", "cap"]).any()
    assert not runs.query("status != 'UNKNOWN'").duplicated(["policy", "digest", "seed"]).any()
    assert set(tested["instance"]) == set(outcome.test) and set(choosing["instance"]) <= set(outcome.train)
    assert not set(tested["seed"]) & set(choosing["seed"])
    assert not set(runs.query("phase == 'validate'")["seed"]) & set(runs.query("phase == 'race'")["seed"])
    row = tested.iloc[0]
    formula = read_dimacs(family / row["instance"])
    assert whole_cost(formula, row["policy"], int(row["seed"])) == row["cost"]
    searched_on = set(runs.query("phase in ('race', 'validate')")["instance"])
    assert searched_on.isdisjoint(outcome.validation) and set(outcome.validation) < set(outcome.train)


def test_outcome_depends_on_the_seed_but_not_on_the_workers(study, tmp_path):
    one, three = (study(space="default", trials=24, jobs=jobs, out=tmp_path / str(jobs)) for jobs in (1, 3))
    assert figures(one) == figures(three)
    assert figures(one) != figures(study(space="default", trials=24, seed=1))


def test_same_command_repeats_no_work_and_a_larger_budget_extends(study, tmp_path):
    first = study()
    assert study() == first
    longer = study(trials=14)
    assert figures(longer) == figures(study(trials=14, out=tmp_path / "fresh"))
    assert not load_runs(tmp_path / "out").duplicated(["policy", "digest", "seed", "cap"]).any()
    assert json.loads((tmp_path / "out/policy-1.json").read_text())["evidence"]["speedup"] == first.speedup


def test_existing_results_are_not_overwritten(study, tmp_path):
    before = Path(study().policy_file).read_bytes()
    with pytest.raises(InputError, match=r"another seed \(0, not 5\)"):
        study(seed=5)
    assert (tmp_path / "out/policy.json").read_bytes() == before
    (tmp_path / "policy.json").write_text("mine")
    with pytest.raises(InputError, match="no part of a study"):
        study(out=tmp_path)


@pytest.mark.parametrize("out", ["named", None])
def test_study_goes_on_after_its_family_has_moved(study, tmp_path, monkeypatch, out):
    monkeypatch.chdir(tmp_path)
    here = write_family(tmp_path / "here", 60, range(3), ratio=4.6)
    first = study(family=here, trials=2, out=out)
    assert study(family=here.rename(tmp_path / "there"), trials=2, out=out) == first
    other = write_family(tmp_path / "other", 60, range(3, 6), ratio=4.6)
    with pytest.raises(InputError, match=r"another family \(.*there, not .*other\)"):
        study(family=other, trials=2, out=Path(first.policy_file).parent)


def test_runs_of_another_revision_are_not_used(study, tmp_path, monkeypatch):
    first = study()
    monkeypatch.setattr(BuiltIn, "revision", "another")
    second = study()
    counts = load_runs(tmp_path / "out")["revision"].value_counts()
    assert (counts["another"], counts.sum()) == (second.runs, first.runs + second.runs)


def test_each_instance_is_preprocessed_once(study, monkeypatch):
    prepared, original = [], BuiltIn.prepare
    monkeypatch.setattr(
        BuiltIn, "prepare", lambda self, f, stop: prepared.append(f.digest) or original(self, f, stop)
    )
    study()
    assert len(prepared) == len(set(prepared)) > 10


@pytest.mark.parametrize(("files", "meaning"), [(1, "holds for it, and for no other"), (3, "not the family")])
def test_tiny_family_works_and_says_what_its_figure_means(study, tmp_path, files, meaning):
    outcome = study(family=write_family(tmp_path / "few", 110, range(files), ratio=4.6))
    assert outcome.candidate.basis == "seeds" and meaning in outcome.notes[0]


def write_unsolvable(folder, holes):
    folder.mkdir(exist_ok=True)
    with (folder / f"hole{holes}.cnf").open("wb") as file:
        write_dimacs(Formula.from_clauses(pigeonhole(holes)), file)


def test_unsolvable_instances_do_not_hide_a_gain(study, family, tmp_path):
    shutil.copytree(family, tmp_path / "mixed")
    for holes in range(13, 17):
        write_unsolvable(tmp_path / "mixed", holes)
    outcome = study(family=tmp_path / "mixed", cutoff=0.05, trials=12, baseline=WORSE)
    assert outcome.verdict == "improved" and "left out of the search" in outcome.notes[0]


def test_family_that_nothing_solves_keeps_the_baseline_and_says_why(study, tmp_path):
    write_unsolvable(tmp_path / "hard", 14)
    outcome = study(family=tmp_path / "hard", cutoff=0.02, subproblems="off")
    assert outcome.verdict == "kept-baseline" and "No training instance was solved" in outcome.notes[0]


def test_family_that_preprocessing_solves_keeps_the_baseline(study, tmp_path):
    assert study(family=write_family(tmp_path / "easy", 5, range(9), ratio=1)).verdict == "kept-baseline"


def test_space_with_few_points_ends_the_search(study, tmp_path):
    (tmp_path / "two.toml").write_text("version = 1\n[parameters]\ndecay = { choices = [0.9, 0.95] }\n")
    outcome = study(space=tmp_path / "two.toml", trials=10_000)
    assert outcome.trials == 2 and outcome.candidate.speedup > 1 and "nothing new" in outcome.notes[0]


@pytest.mark.parametrize("objective", ["geomean", "par10"])
def test_timed_study_goes_through_every_phase(study, tmp_path, monkeypatch, objective):
    use_work_clock(monkeypatch)
    outcome = study(trials=None, time=3, objective=objective, jobs=1, baseline=WORSE)
    assert outcome.verdict == "improved"
    assert set(load_runs(tmp_path / "out")["phase"]) >= {"screen", "race", "validate", "choose", "test"}


def spend(out, seconds):
    """As if a longer study had been interrupted at this time."""
    last = json.loads((out / "journal.jsonl").read_text().splitlines()[-1])
    with (out / "journal.jsonl").open("a") as file:
        print(json.dumps({**last, "type": "other", "at": seconds}), file=file)


def test_budget_that_is_already_spent_never_replaces_a_result(study, tmp_path):
    first = study()
    spend(tmp_path / "out", 100)
    assert study(trials=None, time=50) == first
    journal = tmp_path / "out/journal.jsonl"
    unfinished = [line for line in journal.read_text().splitlines(True) if '"test"' not in line]
    journal.write_text("".join(unfinished))
    spend(tmp_path / "out", 100)
    with pytest.raises(InputError, match="--time is a total"):
        study(trials=None, time=50)
    assert str(Policy.parse(first.policy_file)) == first.policy


def test_policy_file_always_holds_the_result_that_is_shown(study, tmp_path, monkeypatch):
    first = study()
    with monkeypatch.context() as patch:
        patch.setattr(BuiltIn, "revision", "another")
        assert study(trials=1).trials == 1
    assert study() == first
    assert json.loads(Path(first.policy_file).read_text())["evidence"]["trials"] == first.trials


def test_notes_tell_of_irregular_files(study, tmp_path):
    folder = write_family(tmp_path / "few", 60, range(2))
    (folder / "cut.cnf").write_text("p cnf 2 900\n1 2 0\n")
    assert "cut.cnf: the header declares 900" in study(family=folder, trials=1).notes[-1]


@pytest.mark.parametrize(
    "options",
    [
        {"family": ["a.cnf"]},
        {"time": "4"},
        {"trials": 1.5},
        {"cutoff": 1e300},
        {"out": ""},
        {"seed": "1"},
        {"sampler": "tpee"},
        {"sampler": object},
    ],
)
def test_arguments_of_the_wrong_kind_are_named(study, options):
    with pytest.raises(InputError, match=next(iter(options))):
        study(**options)


def test_preset_is_tested_on_the_same_pairs_as_the_winner(study, tmp_path):
    test = write_family(tmp_path / "test", 110, range(20, 25), ratio=4.6)
    write_unsolvable(test, 12)
    (tmp_path / "space.toml").write_text(
        'version = 1\nstarts = ["luby:decay=0.25"]\n[parameters]\ndecay = { low = 0.25, high = 0.99 }\n'
    )
    outcome = study(space=tmp_path / "space.toml", trials=12, test=test, cutoff=0.05, baseline=WORSE)
    assert (outcome.preset.instances, outcome.preset.pairs) == (6, outcome.candidate.pairs)
    assert outcome.over_preset.speedup == pytest.approx(outcome.candidate.speedup / outcome.preset.speedup)
    assert outcome.over_preset.speedup_low and not outcome.restart_share  # only the decay was tuned


def test_numpys_numbers_are_taken(study):
    assert study(trials=np.int64(2), time=np.float32(6000), seed=np.int32(1), batch=np.int8(2)).trials == 2


def test_failed_report_does_not_cost_the_result(study, monkeypatch):
    monkeypatch.setattr("tuner.report.study.write_study_page", lambda _: 1 / 0)
    assert study(trials=1).trials == 1


def test_held_out_formulas_that_nothing_solves_call_for_a_longer_cutoff(study, tmp_path):
    write_unsolvable(tmp_path / "hard", 14)
    for trials in (1, 2):
        outcome = study(test=tmp_path / "hard", cutoff=0.02, trials=trials)
        assert "Raise --cutoff" in outcome.notes[0]


def test_report_shows_the_result_and_all_its_runs_when_formulas_come_and_go(study, family, tmp_path):
    test = write_family(tmp_path / "test", 110, range(20, 26), ratio=4.6)

    def check():
        outcome, history = study(test=test), read_history(tmp_path / "out")
        assert history.outcome.test == outcome.test
        assert sum(run.policy == outcome.baseline for run in history.test_runs) == outcome.candidate.pairs

    check()
    write_family(test, 110, [26], ratio=4.6)
    check()
    (test / "random-110-26.cnf").unlink()
    check()
