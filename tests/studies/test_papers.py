"""The statistics behind docs/papers.md, on made-up costs, and that page against the kept runs."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from solver import Policy, read_dimacs
from solver.problem import prepare
from solver.search import Search
from studies.papers import biere, huang, runs, ryvchin_strichman, tournament, van_der_tak
from studies.papers.claims import NO_DIFFERENCE, Claim, best, best_by_family, estimate
from studies.papers.experiment import KEPT, by_policy, verdicts
from studies.support.circuits import Circuit
from studies.support.random_sat import write_family

PAPERS = {each.__name__.rpartition(".")[2]: each for each in (huang, ryvchin_strichman, van_der_tak, biere)}


def ratios(*families):
    values = {
        (family, place): each for family, some in enumerate(families) for place, each in enumerate(some)
    }
    return pd.Series(values).rename_axis(["family", "formula"])


def noise(random, families, formulas, policies):
    index = pd.MultiIndex.from_product([range(families), range(formulas)], names=["family", "formula"])
    return pd.DataFrame(random.lognormal(0, 0.3, (len(index), policies)), index)


def test_a_family_counts_once_however_many_formulas_it_has():
    found = estimate(ratios([1.0] * 50, [math.e], [math.e**2, math.nan, 0, math.inf]))
    margin = 4.303 / math.sqrt(3)  # Student's t for two degrees of freedom, from a table
    assert np.log(found[:3]) == pytest.approx([1, 1 - margin, 1 + margin], abs=1e-3)


@pytest.mark.parametrize(
    ("values", "faster", "equal"),
    [
        ((2.0, 2.1, 2.2), "confirmed", "refuted"),
        ((0.5, 0.51, 0.52), "refuted", "refuted"),
        ((0.99, 1.0, 1.01), "undecided", "confirmed"),
        ((0.5, 1.0, 4.0), "undecided", "undecided"),
        ((2.0,), "undecided", "undecided"),
    ],
)
def test_a_verdict_needs_the_whole_interval_on_one_side(values, faster, equal):
    found = ratios(*([each, each] for each in values))
    assert (Claim("", found).verdict, Claim("", found, NO_DIFFERENCE).verdict) == (faster, equal)


@pytest.mark.parametrize("pick", [best, best_by_family])
def test_the_best_of_equal_policies_gains_nothing_and_a_better_one_is_found(pick):
    random = np.random.default_rng(0)
    gains = [np.log(pick(noise(random, 3, 2, 20))).mean() for _ in range(20)]
    assert abs(np.mean(gains)) < 0.08  # choosing on the measured runs would give -0.23 or less
    costs = noise(random, 3, 4, 5)
    costs[2] /= 10
    assert pick(costs).equals(costs[2])


def test_families_differ_only_if_the_kinds_do(monkeypatch):
    """Kinds differ, and so do whole tournaments; neither is an interaction."""
    monkeypatch.setattr(tournament, "SHUFFLES", 99)
    random, kinds = np.random.default_rng(0), np.linspace(1, 3, 21)

    def alike():
        return noise(random, 5, 2, 21) * kinds * random.lognormal(size=(10, 1))

    assert np.mean([tournament.interaction_p_value(alike()) <= 0.05 for _ in range(100)]) <= 0.1
    assert (
        tournament.interaction_p_value(alike() * random.lognormal(0, 0.5, (5, 21)).repeat(2, axis=0)) <= 0.05
    )


def test_the_tournaments_table_gives_known_gains():
    a, b = [8, 1, 2, 4, 0.5], [8, 4, 1, 2, 0.5]
    index = pd.MultiIndex.from_product([["a", "b"], [0, 1]], names=["family", "half"])
    costs = pd.DataFrame([a, a, b, b], index, ["none", "x", "y", "z", "default"], dtype=float)
    table = tournament.worth(costs).set_index("the best kind").loc["each family's own"]
    assert list(table["ratio"]) == pytest.approx([8, 4, 1, 0.5, math.sqrt(2)])


def test_entrants_differ_in_their_schedules_alone():
    policies = [Policy.parse(each) for each in tournament.entrants(tournament.BASELINE)]
    assert len(set(policies)) == len(policies) == 21
    assert {each.values.get("rapid_decay", 0.95) for each in policies} == {0.95}


def test_a_run_is_made_once_and_a_timeout_costs_twice_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "output_folder", lambda _: tmp_path)
    formulas = [Circuit(path) for path in write_family(tmp_path / "hard", 250, range(1), ratio=4.8).iterdir()]
    made = runs.make_runs(formulas, ["fixed:interval=10"], 2, 0.002)
    assert list(runs.par2(made)) == [4_000_000] * 2
    assert list(made["restarts"]) == list(made["conflicts"] // 10)
    assert runs.make_runs(formulas, ["fixed:interval=10"], 2, 0.002, minutes=0).equals(made)


@pytest.mark.parametrize("policy", ["biere-base", "biere-norestart"])
def test_bieres_solver_reduces_its_clauses_with_and_without_restarts(policy, tmp_path):
    formula = read_dimacs(next(write_family(tmp_path / "hard", 250, range(1), ratio=4.8).iterdir()))
    search = Search(prepare(formula), Policy.parse(policy), 0)
    search.advance(conflicts=5000)
    assert search.state.reduction.count == 2  # after 2,000 conflicts, and after 2,100 more


@pytest.mark.parametrize("name", PAPERS)
def test_the_manual_gives_what_the_kept_runs_show(name):
    paper = PAPERS[name]
    table = by_policy(pd.read_csv(KEPT / f"{name}.csv.xz"), paper.POLICIES)
    assert table.notna().all(axis=None)
    section = next(
        each for each in (ROOT / "docs/papers.md").read_text().split("\n## ") if f"`{name}`" in each
    )
    printed = re.findall(r"\| ([\d.]+) \(([\d.]+)–([\d.]+)\) \| (\w+) \|", section)
    assert printed == [
        (f"{row.ratio:.2f}", f"{row.low:.2f}", f"{row.high:.2f}", row.verdict)
        for row in verdicts(paper.claims(table)).itertuples()
    ]
