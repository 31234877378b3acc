"""Earlier winners and earlier sides of the split."""

import pytest

from solver import InputError
from studies.support.random_sat import write_family
from tuner import load_runs, tune
from tuner.report.history import read_history
from tuner.study.starts import PredictedStarts

BAD = "luby:unit=100,decay=0.5"


@pytest.fixture
def study(decay_space, tmp_path):
    folder = write_family(tmp_path / "family", 90, range(9), ratio=4.6)
    return lambda out, **options: tune(
        folder, space=decay_space, baseline=BAD, trials=3, out=tmp_path / out, **options
    )


def test_starts_go_first_even_outside_the_space_and_are_not_tested_where_they_were_tuned(study, tmp_path):
    first = study("first")
    second = study("second", seed=2, start=[tmp_path / "first", "ema:decay=0.9"])
    trials = read_history(tmp_path / "second").trials
    assert trials[0].policy == first.candidate.policy and trials[1].policy.startswith("ema:")
    assert set(second.test) == set(first.test) != set(study("third", seed=2).test)


def test_start_that_was_tuned_on_the_given_test_set_is_pointed_out(study, tmp_path):
    first = study("first")
    (tmp_path / "test.txt").write_text("".join(f"family/{name}\n" for name in first.train[:2]))
    notes = study("second", start=tmp_path / "first/policy.json", test=tmp_path / "test.txt").notes
    assert any("tuned on 2 of the held-out" in note for note in notes)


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
    assert read_history(tmp_path / "out").trials[0].policy == first.candidate.policy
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


def test_new_study_starts_from_the_prediction_for_its_training_formulas(family, tmp_path, monkeypatch):
    asked = []
    predicted = ["luby:unit=100000,decay=0.95", "luby:unit=7,decay=0.95"]  # the first is outside the space
    monkeypatch.setattr(
        "tuner.selector.starts.predicted_starts",
        lambda instances, _: asked.extend(instances) or PredictedStarts(predicted),
    )
    outcome = tune(family, space="classic", trials=1, out=tmp_path)
    assert (
        read_history(tmp_path).trials[0].policy == predicted[1]
        and [each.name for each in asked] == outcome.train
    )
