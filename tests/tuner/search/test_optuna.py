"""The search as an Optuna study."""

import json
from itertools import pairwise

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from search_spaces.space import forbidding
from solver import InputError
from studies.engine.made_up import hidden_kind, made_up, make_space
from studies.engine.ours import simulate_study
from tuner.report.history import read_history
from tuner.report.trials import settle_optuna_log
from tuner.study.samplers import hash_of

SWITCH = {"choices": [0, 1], "default": 0}
SMALL = make_space(
    {"fast": SWITCH, "unit": {"low": 1, "high": 1000, "log": True, "default": 10, "when": {"fast": 1}}}
)


def small(space=SMALL):
    return made_up(space, lambda point, _: 1 / (1 + point["fast"]), 0.2, 18)


def logged(folder):
    return optuna.load_study(
        study_name=None, storage=JournalStorage(JournalFileBackend(str(folder / "optuna.log")))
    )


@pytest.mark.parametrize("sampler", ["thompson", "tpe", "random", "qmc"])
def test_named_sampler_keeps_the_capping_the_test_and_the_repeatability(sampler):
    one, four = (simulate_study(small(), trials=15, sampler=sampler, workers=workers) for workers in (1, 4))
    assert one.outcome.candidate == four.outcome.candidate and one.outcome.verdict == "improved"
    assert min(run.cap for run in one.runs if run.phase == "race") < 3


def test_users_sampler_proposes_every_trial_and_is_told_how_it_did():
    class Stubborn(optuna.samplers.RandomSampler):
        told = ()

        def sample_independent(self, study, trial, name, distribution):
            return 1 if name == "fast" else 100 + trial.number

        def after_trial(self, study, trial, state, values):
            self.told += ((trial.params["unit"], *values),)

    study = simulate_study(small(), trials=10, sampler=(sampler := Stubborn()))
    assert sorted(unit for unit, _ in sampler.told) == list(range(100, 110))
    assert study.outcome.verdict == "improved" and sampler.told[-1][1] > 1.3


@pytest.mark.parametrize("kind", ["grid", "brute force"])
def test_sampler_that_comes_to_its_end_ends_the_search_with_every_trial_in_the_log(tmp_path, kind):
    grid = {"fast": [0, 1], "unit": [1, 2, 3]}
    space = make_space(
        {name: {"choices": each, "default": each[0]} for name, each in grid.items()}, {"a": {"unit": 2}}
    )
    sampler = (
        optuna.samplers.GridSampler(grid) if kind == "grid" else optuna.samplers.BruteForceSampler(seed=0)
    )
    outcome = simulate_study(small(space), trials=100, sampler=sampler, folder=tmp_path).outcome
    assert outcome.trials == len(logged(tmp_path).trials) == 5 and "nothing new" in outcome.notes[0]


def test_sampler_that_does_not_suit_the_space_is_refused_with_its_reason():
    with pytest.raises(InputError, match=r"GridSampler cannot search this space: .*unit.* not found"):
        simulate_study(small(), trials=5, sampler=optuna.samplers.GridSampler({"fast": [1]}))


def test_samplers_differ_by_any_setting_and_not_by_their_use():
    tpe, grid = optuna.samplers.TPESampler, optuna.samplers.GridSampler
    makers = [
        *(lambda seed=seed: tpe(seed=seed) for seed in (None, 1, 2)),
        lambda: tpe(seed=1, n_startup_trials=2),
        lambda: tpe(seed=1, constraints_func=lambda trial: [0]),
        lambda: tpe(seed=1, constraints_func=lambda trial: [1]),
        *(lambda most=most: grid({"unit": [1, most]}) for most in (2, 3)),
    ]
    hashes = [hash_of(make()) for make in makers]
    assert len(set(hashes)) == len(makers) and hashes == [hash_of(make()) for make in makers]
    simulate_study(small(), trials=4, sampler=(used := makers[1]()))
    assert hash_of(used) == hashes[1]


@pytest.mark.parametrize("gain", [1, 2])
def test_best_value_in_the_log_is_the_verdicts(tmp_path, gain):
    scenario = made_up(SMALL, lambda point, _: 1 / gain ** point["fast"], 0.6, 18)
    for trials in (20, 30):
        outcome = simulate_study(scenario, trials=trials, folder=tmp_path).outcome
        for _ in range(2):
            settle_optuna_log(read_history(tmp_path), tmp_path / "optuna.log")
        log = logged(tmp_path)
        assert (log.best_value, log.best_trial.user_attrs["policy"]) == (outcome.speedup, outcome.policy)
        assert log.user_attrs["winner"] == outcome.policy and len(log.trials) >= trials


@pytest.mark.parametrize("sampler", ["thompson", "random"])
def test_forbidden_combination_is_never_run(sampler):
    space = forbidding(SMALL, ["fast == 1 && unit > 5"], "test")
    study = simulate_study(small(space), time=100, sampler=sampler)
    assert study.outcome.verdict == "improved" and all(
        space.allows(space.locate(run.policy)) for run in study.runs
    )


def test_log_can_be_read_while_the_study_runs_and_only_grows(tmp_path):
    scenario, counts = hidden_kind(0), []

    def measure(request):
        if request.phase == "race":
            counts.append(len(logged(tmp_path).trials))
        return scenario.measure(request)

    first = simulate_study(scenario, trials=20, batch=1, folder=tmp_path, measure=measure)
    assert counts == sorted(counts) and len(set(counts)) > 4
    before = (tmp_path / "optuna.log").read_bytes()
    (tmp_path / "optuna.log").write_bytes(before + b'{"op_code": 4, "cut sh')
    second, log = simulate_study(scenario, time=300, batch=1, folder=tmp_path), logged(tmp_path)
    assert (tmp_path / "optuna.log").read_bytes().startswith(before)
    assert len(log.trials) == second.outcome.trials > first.outcome.trials
    assert all(each.datetime_start <= each.datetime_complete for each in log.trials)
    assert all(one.datetime_complete <= other.datetime_complete for one, other in pairwise(log.trials))


def test_sampler_is_a_setting_of_the_study(cli, family, decay_space):
    arguments = "--family", family, "--space", decay_space, "--trials", 2, "--json"
    own, tpe = (json.loads(cli(*arguments, *more).stdout) for more in ((), ("--sampler", "tpe")))
    assert own["policy_file"] != tpe["policy_file"]
    assert 'Did you mean "tpe"' in cli(*arguments, "--sampler", "tp").stderr
