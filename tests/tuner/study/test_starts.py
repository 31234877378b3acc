"""Earlier winners and earlier sides of the split."""

import json

import pytest

from solver import InputError, Policy
from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.report.history import read_history

BAD = "luby:unit=100,decay=0.5"


@pytest.fixture
def study(decay_space, tmp_path):
    folder = write_family(tmp_path / "family", 90, range(9), ratio=4.6)
    return lambda out, **options: tune(
        folder, space=decay_space, baseline=BAD, trials=3, rivals="none", out=tmp_path / out, **options
    )


def test_starts_are_tried_even_outside_the_space_and_are_not_tested_where_they_were_tuned(study, tmp_path):
    first = study("first")
    second = study("second", seed=2, start=[tmp_path / "first", "ema:decay=0.9"])
    trials = read_history(tmp_path / "second").trials
    assert {trial.policy for trial in trials[:2]} == {
        first.candidate.policy,
        str(Policy.parse("ema:decay=0.9")),
    }
    assert set(second.test) == set(first.test) != set(study("third", seed=2).test)


@pytest.mark.parametrize("leaked", [1, 3])
def test_start_never_meets_a_held_out_formula_that_it_was_tuned_on(study, tmp_path, leaked):
    """The formulas are left out where they are few, and the start where they are most."""
    first = study("first")
    names = [*first.train[:leaked], *first.test[:2]]
    (tmp_path / "test.txt").write_text("".join(f"family/{name}\n" for name in names))
    start = {"version": 2, "policy": "ema:decay=0.9", "evidence": {"train": first.train}}
    (tmp_path / "start.json").write_text(json.dumps(start))
    second = study("second", seed=1, start=tmp_path / "start.json", test=tmp_path / "test.txt")
    runs = load_runs(tmp_path / "second")
    took_part = runs["policy"].str.startswith("ema").any()
    tested = {name.rpartition("/")[2] for name in runs.query("phase == 'test'")["instance"]}
    assert (took_part, tested) == ((True, set(first.test[:2])) if leaked == 1 else (False, set(names)))
    assert any("left out" in note.lower() for note in second.notes)


def test_near_copies_of_training_formulas_are_never_held_out(study, decay_space, tmp_path):
    first, near = study("first"), tmp_path / "near"
    near.mkdir()
    for name in (*first.train, *first.test):
        lines = (tmp_path / "family" / name).read_text().splitlines(keepends=True)
        (near / f"{name[-5]}copy.cnf").write_text("".join(lines[:-1]))
    with pytest.raises(InputError, match=r"or a near twin of it.*--group-by"):
        study("second", test=near)
    third = tune(
        near, space=decay_space, trials=1, start=tmp_path / "first", rivals="none", out=tmp_path / "third"
    )
    assert {name[0] for name in third.test} == {name[-5] for name in first.test}


def test_unknown_start_is_refused(study):
    with pytest.raises(InputError, match="nowhere"):
        study("out", start="nowhere/policy.json")


def test_added_formulas_keep_the_runs_the_winner_and_the_sides(study, tmp_path):
    first = study("out")
    before = load_runs(tmp_path / "out")
    write_family(tmp_path / "family", 90, range(9, 15), ratio=4.6)
    second, runs = study("out"), load_runs(tmp_path / "out")
    assert (
        set(first.train) < set(second.train) and set(first.test) < set(second.test) and len(second.test) == 5
    )
    assert first.candidate.policy in [trial.policy for trial in read_history(tmp_path / "out").trials]
    assert runs[: len(before)].equals(before)
    assert not runs[runs["status"] != "UNKNOWN"].duplicated(["policy", "digest", "seed"]).any()


def test_twins_stay_on_one_side_and_count_once(study, tmp_path):
    write_family(tmp_path / "family", 80, range(9), ratio=4.6)
    outcome = study("out", group_by=r"-(\d+)\.cnf")
    assert sorted(name[-5] for name in outcome.test)[::2] == sorted({name[-5] for name in outcome.test})
    assert (outcome.candidate.instances, outcome.candidate.basis) == (6, "seeds")


@pytest.mark.parametrize(
    ("pattern", "cause"), [("*.cnf", "not a regular"), ("zebra", "matches no name"), ("random", "one group")]
)
def test_useless_pattern_is_refused(study, pattern, cause):
    with pytest.raises(InputError, match=cause):
        study("out", group_by=pattern)


def test_formulas_that_a_start_of_a_start_was_tuned_on_are_remembered(study, decay_space, tmp_path):
    first = study("first")
    other = write_family(tmp_path / "other", 60, range(3))
    tune(other, space=decay_space, trials=1, start=tmp_path / "first", out=tmp_path / "second")
    assert set(study("third", seed=1, start=tmp_path / "second").test) == set(first.test)
