"""What a study says of each parameter, and of its winner, where the truth is known."""

import pandas as pd
import pytest

from studies.engine.landscape import checked_levels, summary
from studies.engine.made_up import IDLE, hidden_kind, made_up, make_space
from studies.engine.ours import simulate_study
from tuner.results.summary import facts_of

SWITCH = {"choices": [0, 1], "default": 0}


@pytest.fixture(scope="module")
def levels():
    return pd.concat(checked_levels(hidden_kind(seed), 600, seed) for seed in range(3))


def test_bands_hold_the_truth_and_idle_parameters_are_flat(levels):
    figures = summary(levels)
    assert figures["in the band"] > 0.93 and figures["band's width"] < 2.5
    assert (
        figures["idle curves"] > 40
        and figures["said to matter"] < 0.1
        and figures["their drawn spread"] < 1.07
    )


def test_kind_that_is_worse_at_its_first_guess_wins_once_it_is_tuned(levels):
    of_b = levels[(levels["parameter"] == "kind") & (levels["value"] == "b")]
    assert (of_b["speedup_low"] == 1).sum() >= 2  # which holds for the winner alone


def test_curve_peaks_near_the_true_best_and_is_less_sure_where_runs_are_few(levels):
    curves = levels[levels["parameter"] == "unit_b"].reset_index().groupby("seed")
    peaks = curves.apply(lambda curve: curve.loc[curve["speedup"].idxmax(), "value"])
    assert sum(peaks <= 32) >= 2
    widths = levels.assign(width=levels["speedup_high"] / levels["speedup_low"]).groupby(levels["runs"] < 5)[
        "width"
    ]
    assert widths.median()[True] > 1.2 * widths.median()[False]


def facts(space, cost, noise=0.05, time=200):
    outcome = simulate_study(made_up(space, cost, noise, 30), time=time).outcome
    return dict(facts_of(outcome)), outcome


def test_winner_that_is_a_preset_is_called_so():
    said, _ = facts(make_space({"a": SWITCH}, {"quick": {"a": 1}}), lambda point, _: 1 / (1 + point["a"]))
    assert said["Best preset"].startswith("quick: the search found nothing") and "Gain over it" not in said


def test_gain_is_not_measured_over_a_preset_that_loses_to_the_baseline():
    space = make_space({"a": SWITCH, "b": SWITCH}, {"slow": {"a": 1}})
    said, outcome = facts(space, lambda point, _: (1 + point["a"]) / (1 + point["b"]))
    assert outcome.over_preset.speedup == pytest.approx(2, rel=0.1)
    assert "does not beat the baseline" in said["Best preset"] and "Gain over it" not in said


@pytest.mark.parametrize(("gain", "noise", "share"), [(2, 0.05, 1 / 3), (1.1, 0.5, None), (1, 0.05, None)])
def test_share_of_restarts_is_given_only_where_it_is_measured_well(gain, noise, share):
    space = make_space({"restart": SWITCH, "other": SWITCH}, {"both": {"restart": 1, "other": 1}})
    said, outcome = facts(
        space, lambda point, _: 0.3 / gain ** (point["restart"] + 2 * point["other"]), noise, 400
    )
    assert outcome.restart_share == (share and pytest.approx(share, abs=0.08))
    assert ("Due to restarts" in said) == bool(share)


@pytest.mark.parametrize(("power", "fades"), [(0.4, True), (0, False), (-0.4, False)])
def test_gain_that_fades_on_longer_runs_gets_a_warning(power, fades):
    def cost(point, instance):
        seconds = 0.1 * 1.1 ** int(instance.name)
        return seconds * (0.4 * seconds**power if point["a"] else 1)

    _, outcome = facts(make_space({"a": SWITCH} | IDLE), cost)
    assert outcome.verdict == "improved" and any("fades" in note for note in outcome.notes) == fades
