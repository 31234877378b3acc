import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import optuna
import pandas as pd
import pytest
from helpers import ROOT
from optuna.storages.journal import JournalFileBackend, JournalStorage

from solver import solve
from solver.policies.short_form import short_form
from studies.support.random_sat import write_family
from tuner import tune
from tuner.explaining.schedules import schedule_of
from tuner.families.loading import load_family
from tuner.report.comparison import best_of
from tuner.report.history import read_history
from tuner.report.landscape import landscape_sections
from tuner.targets.builtin import BuiltIn


@pytest.fixture(scope="module")
def finished(family, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return folder, tune(family, trials=8, baseline="fixed:interval=2,decay=0.5", out=folder)


def test_ablation_ends_at_the_winner_and_optuna_opens_the_trials(finished):
    folder, outcome = finished
    history = read_history(folder)
    assert len(history.ablation) > 1 and history.ablation[-1][1].policy == outcome.policy
    assert history.schedules[outcome.baseline][:3] == [2, 2, 2]
    study = optuna.load_study(
        study_name=None, storage=JournalStorage(JournalFileBackend(str(folder / "optuna.log")))
    )
    assert len(study.trials) == outcome.trials and study.best_value > 1


def test_report_needs_only_the_folder_and_replaces_no_other_file(cli, finished):
    shutil.copytree(finished[0], "copy")
    Path("copy/report.html").write_text("mine")
    refused = cli("report", "copy")
    assert refused.returncode == 1 and "not a report" in refused.stderr
    Path("copy/report.html").unlink()
    assert cli("report", "copy").stdout == "copy/report.html\n"
    assert finished[1].policy in Path("copy/report.html").read_text()


def test_version_1_study_gets_a_page(cli):
    shutil.copytree(ROOT / "tests/fixtures/study-v1", "old")
    assert cli("report", "old").returncode == 0 and "Baseline kept" in Path("old/report.html").read_text()


def test_unfinished_study_and_other_folders_are_refused(cli, finished):
    assert "not a study" in cli("report", ".").stderr
    shutil.copy(finished[0] / "study.json", ".")
    assert "no verdict yet" in cli("report", ".").stderr


def test_results_are_tables_in_a_notebook(finished):
    outcome = finished[1]
    assert (
        short_form(outcome.policy) in outcome._repr_html_()
        and f"{outcome.speedup:.2f}×" in outcome._repr_html_()
    )
    assert ">UNSAT<" in solve([[1], [-1]])._repr_html_()


def test_minisats_schedule_follows_its_flags():
    minisat, kissat = (SimpleNamespace(name=name) for name in ("minisat", "kissat"))
    assert schedule_of(minisat, "-rfirst=10 -rinc=3", [])[:7] == [10, 10, 30, 10, 10, 30, 90]
    assert schedule_of(minisat, "-no-luby -rinc=1.5", [])[:3] == [100, 150, 225]
    assert schedule_of(kissat, "", []) is None


def test_schedule_is_watched_on_the_formula_that_restarts_often_enough(tmp_path):
    write_family(tmp_path, 20, range(4))
    instances = load_family(write_family(tmp_path, 220, [9], ratio=4.4)).instances
    runs = [SimpleNamespace(digest=each.digest, conflicts=each.variables) for each in instances]
    assert len(schedule_of(BuiltIn(), "ema", instances, runs)) == 100


def test_landscape_has_restart_parameters_first_and_is_written_again_with_the_page(cli, finished):
    shutil.copytree(finished[0], "copy", ignore=shutil.ignore_patterns("landscape.csv"))
    cli("report", "copy")
    table = pd.read_csv("copy/landscape.csv")
    of_restarts = list(table["topic"] == "restarts")
    assert of_restarts == sorted(of_restarts, reverse=True) and table["parameter"][0] == "kind"
    tested, untested = table.dropna(subset="speedup"), table[table["speedup"].isna()]
    assert tested["speedup"].between(tested["speedup_low"], tested["speedup_high"]).all()
    assert (
        len(untested) and (untested["runs"] < 12).all() and "Untested" in Path("copy/report.html").read_text()
    )


def test_kinds_are_side_by_side_whichever_heuristic_they_come_with(finished):
    history = read_history(finished[0])
    like = next(each for each in history.landscape if each.parameter == "kind")
    ema = replace(
        like, parameter="tinisat_kind", applies_to="branching=tinisat", value="ema", speedup=9, speedup_high=9
    )
    others = [each for each in history.landscape if each.parameter != "tinisat_kind"]
    kinds = next(landscape_sections(replace(history, landscape=[*others, ema])))
    assert kinds.blocks[-1].frame["choice"][0] == "ema (branching=tinisat)"


def test_comparisons_headline_goes_to_a_proven_gain():
    rows = pd.DataFrame({"speedup": [3.0, 1.5, 1.2], "speedup_low": [0.9, 1.3, 1.1]})
    assert (best_of(rows)["speedup"], best_of(rows[:1])["speedup"]) == (1.5, 3.0)
