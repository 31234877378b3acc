"""Learning from made-up costs, where the right choice is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from tuner.selector.neighbours import NOISE, GainTable, TrainingSet
from tuner.selector.training.costs import log_costs
from tuner.selector.training.data import COST_COLUMNS, TrainingData
from tuner.selector.training.evidence import expected_gain, proves_gain
from tuner.selector.training.learning import learn
from tuner.selector.training.summary import choices_of, gains_of
from tuner.selector.training.validation import deal_folds

POLICIES = ("default", "a", "b")


def invented(families, size=20, noise=0.05, **changes):
    """`families` gives each one's place, and its costs that are not 1, as a function of a feature x from 0 to 1."""
    source, rows, features = np.random.default_rng(0), [], {}
    for family, (place, costs) in families.items():
        for number, x in enumerate(np.linspace(0, 1, size)):
            name = f"{family}{number}"
            features[name] = {"place": place, "x": x}
            rows += [
                (family, name, name, policy, costs(x).get(policy, 1) * source.lognormal(0, noise), True)
                for policy in POLICIES
            ]
    data = TrainingData(
        solver="made-up",
        baseline="default",
        runs=pd.DataFrame(rows, columns=COST_COLUMNS),
        features=pd.DataFrame.from_dict(features, orient="index"),
        designs={name: name for name in features},
        untouched=set(features),
        own_policies={},
    )
    return replace(data, **changes)


def learned(data):
    return learn(data, seed=0)


def at(model, place, x=0.5):
    return model.predict({"place": place, "x": x})


def test_each_family_gets_what_proves_itself_there_and_an_unfamiliar_formula_the_safe_policy():
    families = {
        "plain": (0, lambda x: {"a": 3, "b": 2}),
        "special": (1, lambda x: {"a": 0.1, "b": 2}),
        "mixed": (2, lambda x: {"a": 0.3 if x < 0.5 else 2, "b": 2 if x < 0.5 else 0.3}),
        "harmed": (3, lambda x: {"a": 3, "b": 3}),
    }
    validated = learned(invented(families))
    model = validated.model
    assert [at(model, place).policy for place in (0, 1, 3, 9)] == ["default", "a", "default", "default"]
    assert [at(model, 2, x).policy for x in (0.1, 0.9)] == ["a", "b"]
    choices = {each["family"]: each["choice"] for each in choices_of(validated.picks, "default", ())}
    assert choices == {"plain": "safe", "special": "own", "mixed": "by-instance", "harmed": "safe"}
    special, unfamiliar = at(model, 1), at(model, 9)
    assert special.speedup_low < special.speedup < special.speedup_high and special.speedup > 3
    assert not unfamiliar.familiar and (unfamiliar.speedup, unfamiliar.baseline) == (1, "default")
    known, left_out = (
        {gain["family"]: gain["model"] for gain in gains_of(scores)}
        for scores in (validated.designs, validated.left_out)
    )
    assert (known["special"], left_out["special"]) == pytest.approx((10, 1), rel=0.05)


def test_luck_does_not_lead_away_from_the_safe_policy():
    model = learned(invented({"one": (0, lambda x: {})}, noise=0.5)).model
    assert model.caution is None and model.portfolio == ("default",)


def test_formulas_that_were_tuned_on_or_are_twins_prove_nothing():
    data = invented({"one": (0, lambda x: {"a": 0.2})}, size=12)
    two_designs = {name: str(place % 2) for place, name in enumerate(data.designs)}
    variants = (data, replace(data, untouched={"one0", "one5"}), replace(data, designs=two_designs))
    assert [at(learned(each).model, 0).policy for each in variants] == ["a", "default", "default"]


def test_tuned_policy_is_not_believed_on_the_designs_that_it_was_tuned_on():
    """There it looks five times as fast. Elsewhere it loses, and another policy gains."""
    data = invented({"one": (0, lambda x: {"a": 0.2 if x < 0.5 else 1.5, "b": 0.6})})
    data = replace(data, untouched={f"one{n}" for n in range(10, 20)}, own_policies={"one": {"a"}})
    assert {at(learned(data).model, 0, x).policy for x in (0, 0.3, 1)} == {"b"}


def test_left_out_family_is_scored_without_the_policy_that_was_tuned_on_it():
    alike = {name: (0, lambda x: {"a": 0.5}) for name in "pq"}
    validated = learned(invented(alike, own_policies={"p": {"a"}}))
    left_out = {gain["family"]: gain["model"] for gain in gains_of(validated.left_out)}
    assert (left_out["p"], left_out["q"]) == pytest.approx((1, 2), rel=0.05)


def test_family_does_not_claim_formulas_where_a_look_alike_would_be_harmed():
    alike = {"helped": (0, lambda x: {"a": 0.3}), "other": (0.05, lambda x: {"a": 4})}
    data = invented(alike, size=10)
    assert at(learned(replace(data, features=data.features.assign(x=0.5))).model, 0.05).policy != "a"


def table_of(points, designs, gains):
    return GainTable(
        TrainingSet(np.array(points), ("f",) * len(points), np.ones(1)), designs, np.array(gains)
    )


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 30))
def test_estimates_are_those_of_scikit_learns_gaussian_process(seed, rows):
    source = np.random.default_rng(seed)
    points, gains, point = source.random((rows, 1)), source.normal(size=(rows, 2)), source.random(1)
    gains[1 : rows // 2, 1] = np.nan
    table = table_of(points, tuple(range(rows)), gains)
    estimates = table.estimate(table.training_set.distances(point))
    for policy, column in enumerate(gains.T):
        known, process = (
            ~np.isnan(column),
            GaussianProcessRegressor(Matern(nu=0.5), alpha=NOISE, optimizer=None),
        )
        [mean], [deviation] = process.fit(points[known], column[known]).predict([point], return_std=True)
        assert (estimates.gains[policy], estimates.uncertainties[policy]) == pytest.approx((mean, deviation))


def test_twins_count_as_one_formula():
    one, twins = table_of([[0.0]], (0,), [[0.0, 1.0]]), table_of([[0.0]] * 5, (0,) * 5, [[0.0, 1.0]] * 5)
    first, second = (each.estimate(each.training_set.distances(np.array([0.1]))) for each in (one, twins))
    assert second.gains == pytest.approx(first.gains)
    assert second.uncertainties == pytest.approx(first.uncertainties)


def test_range_holds_eight_runs_in_ten():
    source, inside = np.random.default_rng(0), []
    units = pd.Series(np.repeat(np.arange(8), 3))
    for _ in range(100):
        gains = pd.Series(source.normal(0, 0.3, 8)[units] + source.normal(0, 0.3, len(units)))
        gain, new = expected_gain(gains, units), np.exp(source.normal(0, 0.3 * 2**0.5, 100))
        inside.append(np.mean((gain.low < new) & (new < gain.high)))
    assert 0.76 < np.mean(inside) < 0.87


@pytest.mark.parametrize(("t", "proves"), [(1.88, False), (1.91, True)])
def test_gain_is_proven_at_five_percent_and_repeats_on_a_design_count_once(t, proves):
    """Student's table gives 1.895 for seven degrees of freedom."""
    noise, units = pd.Series([-1.0, 1.0] * 4), pd.Series(np.repeat(np.arange(8), 3))
    gains = (noise + t * noise.sem())[units].reset_index(drop=True)
    assert proves_gain(gains, units) == proves


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from("pq"), st.sampled_from("abcdefgh"))), st.integers(0, 9))
def test_folds_keep_each_design_whole(formulas, seed):
    families, designs = ({str(n): each[part] for n, each in enumerate(formulas)} for part in (0, 1))
    folds = deal_folds(families, designs, (), seed, 5)
    assert len({(designs[name], fold) for name, fold in folds.items()}) == len(set(designs.values()))
    assert len(set(folds.values())) == min(5, len(set(designs.values())))


def test_censored_runs_are_estimated_better_than_by_their_cutoff():
    source = np.random.default_rng(1)
    runs = pd.DataFrame(
        [
            ("f", f"i{n}", f"i{n}", policy, 1e8 * mean * source.lognormal(0, 0.7))
            for n in range(300)
            for policy, mean in zip("abcd", (1, 1, 1, 3), strict=True)
        ],
        columns=COST_COLUMNS[:-1],
    )
    truth, slow = np.log(runs["cost"]), runs["policy"] == "d"
    cut = runs.assign(solved=runs["cost"] < 3e8, cost=runs["cost"].clip(upper=3e8))
    estimate, naive = log_costs(cut), np.log(cut["cost"])
    assert (estimate > naive).equals(~cut["solved"])
    assert abs((estimate - truth)[slow].mean()) < 0.6 * abs((naive - truth)[slow].mean())
