"""The yardstick and the dense tables, on a small family of random formulas."""

import math
import shutil

import pandas as pd
import pytest

from studies.engine import dense
from studies.engine.peers.programs import with_irace
from studies.engine.peers.task import Task
from studies.engine.yardstick import __main__ as yardstick
from studies.engine.yardstick.families import FAMILIES, Family
from studies.engine.yardstick.runs import KeptRuns
from studies.support.random_sat import write_family


@pytest.fixture
def family(monkeypatch, tmp_path):
    monkeypatch.setattr("studies.engine.yardstick.families.output_folder", lambda _: tmp_path)
    write_family(tmp_path / "given", 100, range(9))
    monkeypatch.setitem(FAMILIES, "random", family := Family("random", lambda *_: tmp_path / "given", 0.05))
    return family


def test_a_kept_run_answers_for_any_cap_as_a_new_one_would(family, monkeypatch):
    runs, formula = KeptRuns(family), family.formulas[0]
    policy = runs.presets["minisat-2.2"]
    assert runs.seconds(policy, formula, 1, 1e-4) == (1e-4, False)
    seconds, solved = runs.seconds(policy, formula, 1)
    monkeypatch.setattr(KeptRuns, "_make", None)
    again = KeptRuns(family)
    assert solved and again.seconds(policy, formula, 1, 2 * seconds) == (seconds, True)
    assert again.seconds(policy, formula, 1, seconds / 2) == (seconds / 2, False)


def test_a_study_is_scored_on_designs_that_it_never_had_and_is_not_made_twice(family, monkeypatch):
    monkeypatch.setattr("studies.engine.yardstick.scoring.PAIRS", 3)
    monkeypatch.setattr("studies.engine.yardstick.scoring.SCORING_SECONDS", 0)
    [row] = yardstick.rows_of("random", ["ours"], [30], [1])
    [listed] = family.folder.glob("ours-*/formulas.txt")
    split = family.split(1)
    assert split.test and not any(each.path.name in listed.read_text() for each in split.test)
    monkeypatch.setattr(KeptRuns, "_make", None)
    monkeypatch.setattr(yardstick.ours, "run_study", None)
    assert yardstick.rows_of("random", ["ours"], [30], [1]) == [row]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R and irace")
def test_irace_finds_the_one_setting_that_gains(family, monkeypatch, tmp_path):
    def seconds(self, policy, formula, seed, cap):
        cost = 0.01 if "tinisat" in policy else 0.04
        return min(cost, cap), cost < cap

    monkeypatch.setattr(KeptRuns, "seconds", seconds)
    assert "tinisat" in with_irace(Task(KeptRuns(family), family.formulas, 6, 0), tmp_path)["policy"]


def test_a_replayed_study_delivers_the_table_s_clear_winner():
    costs = {"default": 1, "slow": 3, "quick": 0.5}
    rows = [
        (name, name, f"f{formula}", f"d{formula // 2}", seed, cost * (1 + formula / 9 + seed / 20), True)
        for name, cost in costs.items()
        for formula in range(24)
        for seed in range(2)
    ]
    table = pd.DataFrame(rows, columns=["preset", "policy", "formula", "design", "seed", "seconds", "solved"])
    figures = dense.Table(table).replay(100, 0)
    assert figures == pytest.approx({"over default": 2, "over preset": 1, "over the best": 1})


def test_shipped_tables_are_dense():
    tables = [pd.read_csv(path) for path in dense.TABLES.iterdir()]
    assert tables and all(
        len(each) == math.prod(each[["policy", "formula", "seed"]].nunique()) for each in tables
    )


def test_a_change_to_the_engine_outdates_our_studies_and_not_those_of_the_peers(tmp_path):
    for package in ("studies", "tuner"):
        ignored = shutil.ignore_patterns("output", "__pycache__")
        shutil.copytree(yardstick.PACKAGES / package, tmp_path / package, ignore=ignored)
    with (tmp_path / "tuner/search/constants.py").open("a") as file:
        file.write("FINALISTS = 3\n")
    outdated = [
        each
        for each in ("ours", "portfolio", "irace")
        if yardstick.code_of(each, tmp_path) != yardstick.code_of(each)
    ]
    assert outdated == ["ours", "portfolio"]
