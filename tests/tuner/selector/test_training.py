"""`tune train` on small real formulas."""

import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from helpers import whole_cost
from sklearn.externals import _arff as arff
from work_clock import use_work_clock

from solver import Policy, read_dimacs
from studies.support.random_sat import write_family
from tuner import Selector, load_runs
from tuner.selector.training.aslib import _ascii
from tuner.selector.training.setup import TrainingSetup
from tuner.targets.loading import load_target


def test_training_tunes_each_family_and_writes_a_selector(training):
    summary, selector = training.summary, Selector.load(training.out)
    assert len(list(training.page.parent.glob("studies/*/journal.jsonl"))) == len(training.families)
    assert list(map(str, selector.portfolio)) == summary["portfolio"]
    assert {Policy.parse("default")} <= set(selector.portfolio)


def test_same_command_resumes_with_no_new_run(training, cli):
    runs, before = len(load_runs(training.page.parent)), training.out.read_bytes()
    again = cli(*training.arguments)
    assert again.returncode == 0 and "Resuming" in again.stderr and "Safe policy" in again.stdout
    assert len(load_runs(training.page.parent)) == runs
    assert training.out.read_bytes() == before
    assert cli("report", training.page.parent).stdout == f"{training.page}\n"


def test_aslib_scenario_follows_the_specification(training):
    tables = {path.stem: arff.loads(path.read_text()) for path in training.scenario.glob("*.arff")}
    assert set(tables) == {"algorithm_runs", "feature_values", "feature_costs", "feature_runstatus", "cv"}
    assert all(table["relation"] == f"{kind.upper()}_selector" for kind, table in tables.items())
    [instances] = {frozenset(row[0] for row in table["data"]) for table in tables.values()}
    lines = (training.scenario / "description.txt").read_text().splitlines()
    description = {key: json.loads(value) for key, _, value in (line.partition(": ") for line in lines)}
    runs, cutoff = tables["algorithm_runs"]["data"], description["algorithm_cutoff_time"]
    repetitions = range(1, int(max(row[1] for row in runs)) + 1)
    assert sorted(tuple(row[:3]) for row in runs) == sorted(
        (i, r, a) for i in instances for r in repetitions for a in description["metainfo_algorithms"]
    )
    assert isinstance(cutoff, int) and all((row[3] == cutoff) == (row[4] == "timeout") for row in runs)
    assert all(
        row[2] >= 0 and 0 <= min(row[3:]) <= max(row[3:]) < 1 for row in tables["feature_costs"]["data"]
    )
    provided = [name for step in description["feature_steps"].values() for name in step["provides"]]
    assert provided == [name for name, _ in tables["feature_values"]["attributes"][2:]]
    assert _ascii("a b/ü,'~.cnf") == "a~20b/~C3~BC~2C~27~7E.cnf"


def test_aslib_reader_gets_the_true_runtimes_of_runs_that_were_capped(cli, few_runs, monkeypatch):
    reader = pytest.importorskip("asf.scenario", reason="needs the ASlib reader of the package asf")
    monkeypatch.setattr("tuner.selector.training.gathering.CAP_GROWTH", 0.6)
    monkeypatch.setattr("tuner.selector.training.learning._pruned", lambda model, _: model)
    folder = write_family(Path("few"), 100, range(3), ratio=4.6)
    cli("--family", folder, "--trials=1", "--out=study")
    summary = json.loads(cli("train", "--study=study", "--out=s.json", "--aslib=scenario", "--json").stdout)
    runs = load_runs("s-training").query("policy in @summary['portfolio']")
    assert (runs["phase"] == "aslib").any()
    _, performance, *_ = reader.read_aslib_scenario("scenario")
    assert performance.shape == (3, len(summary["portfolio"]))
    for name, seed in set(runs.query("phase == 'aslib'")[["instance", "seed"]].itertuples(index=False)):
        formula = read_dimacs(folder / name)
        true = [whole_cost(formula, each, seed) / 1e9 for each in summary["portfolio"]]
        row = performance.loc[f"few/{name}"]
        assert [row[f"policy_{n + 1}"] for n in range(len(true))] == pytest.approx(true)


@pytest.fixture
def few_runs(monkeypatch):
    """With these, a training ends because it has made all its runs, and not by the clock."""
    use_work_clock(monkeypatch)
    monkeypatch.setattr("tuner.selector.training.setup.TrainingSetup", partial(TrainingSetup, repetitions=1))
    monkeypatch.setattr("tuner.report.study.write_study_page", lambda folder: None)
    monkeypatch.setattr("tuner.report.training._validation", lambda trained, about: [])
    monkeypatch.setattr("tuner.report.training.write_page", lambda page, path: None)
    monkeypatch.setattr(
        Selector, "portfolio", ("minisat-2.2", "modern-plain", "tinisat")
    )  # in place of the shipped


def test_studies_give_their_winners_and_runs_even_if_the_formulas_have_moved(cli, few_runs):
    winners, held_out = [], []
    for name, size, ratio in (("loose", 50, 3.5), ("tight", 60, 7)):
        folder = write_family(Path(name), size, range(6), ratio=ratio)
        study = cli("--family", folder, "--trials=3", "--group-by=(.*).cnf", f"--out={name}-study", "--json")
        winners.append(json.loads(study.stdout)["candidate"]["policy"])
        held_out.append(len(json.loads(study.stdout)["test"]))
    Path("tight").rename("moved")
    arguments = ["train", "--study=loose-study", "--study=tight-study", "--out=s.json", "--json"]
    assert "add --family" in cli(*arguments).stderr
    summary = json.loads(cli(*arguments, "--family=moved").stdout)
    assert summary["families"] == ["loose", "moved"] and not Path("s-training/studies").exists()
    runs, keys = load_runs("s-training"), ["policy", "digest", "seed", "seconds"]
    reused = sum(len(runs[keys].merge(load_runs(name)[keys])) for name in ("loose-study", "tight-study"))
    assert set(winners) <= set(runs["policy"]) and reused == summary["reused_runs"] >= 12
    assert [gain["family"] for gain in summary["gains"]] == ["loose", "moved", "all"]
    assert [gain["instances"] for gain in summary["gains"]] == [*held_out, sum(held_out)]
    assert "not the folder of a study" in cli("train", "--study=s-training", "--out=t.json").stderr


def test_interrupted_training_repeats_no_run_and_ends_the_same(cli, few_runs):
    cli("--family", write_family(Path("few"), 50, range(2)), "--trials=1", "--out=study")
    arguments, journal = ["train", "--study=study", "--out=s.json"], Path("s-training/journal.jsonl")
    assert "Safe policy" in cli(*arguments).stdout
    lines, before, count = (
        journal.read_text().splitlines(True),
        Path("s.json").read_text(),
        len(load_runs("s-training")),
    )
    journal.write_text(kept := "".join(lines[: len(lines) // 2]))
    assert "Resuming" in cli(*arguments).stderr and journal.read_text().startswith(kept)
    assert len(load_runs("s-training")) == count and Path("s.json").read_text() == before


def test_finished_stage_makes_no_missing_run_once_the_time_is_used(cli, few_runs):
    cli("--family", write_family(Path("few"), 50, range(3)), "--trials=1", "--out=study")
    arguments, journal = ["train", "--study=study", "--out=s.json"], Path("s-training/journal.jsonl")
    cli(*arguments)
    records, count = list(map(json.loads, journal.read_text().splitlines())), len(load_runs("s-training"))
    records.remove([each for each in records if each["type"] == "run"][-1])
    next(each for each in records if each["type"] == "training-plan")["data"]["end"] = 0
    journal.write_text("".join(json.dumps(each) + "\n" for each in records))
    assert cli(*arguments).returncode == 0 and len(load_runs("s-training")) == count - 1


def test_hard_family_is_measured_on_subproblems_and_recognised_whole(cli, few_runs):
    folder = write_family(Path("hard"), 150, range(4), ratio=4.6)
    cli("--family", folder, "--trials=1", "--cutoff=0.001", "--subproblems=on", "--out=study")
    summary = json.loads(cli("train", "--study=study", "--cutoff=0.002", "--out=s.json", "--json").stdout)
    compared = load_runs("s-training").query("phase == 'pool'")
    assert summary["choices"][0]["subproblems"] and compared["digest"].str.contains("+", regex=False).all()
    assert Selector.load("s.json").explain(read_dimacs(next(folder.iterdir()))).familiar


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
def test_another_solver_is_trained_for_and_takes_the_prediction(cli, few_runs):
    formula = next(write_family(Path("few"), 40, range(2)).iterdir())
    cli("--family=few", "--solver=minisat", "--trials=1", "--out=study")
    summary = json.loads(cli("train", "--study=study", "--out=s.json", "--aslib=scenario", "--json").stdout)
    assert summary["solver"] == "minisat" and summary["portfolio"][0] == "" and summary["reused_runs"]
    assert cli("predict", formula, "--selector=s.json", "--flags", "--out=p.json").stdout == "\n"
    assert load_target("minisat", None, True).policy("p.json") == ""
    assert "not of builtin" in cli("train", "--study=study", "--solver=builtin", "--out=t.json").stderr
    assert "probing" not in Path("scenario/description.txt").read_text()


def test_training_replaces_no_other_file(cli, family):
    Path("mine.json").write_text("{}")
    assert "Choose another --out" in cli("train", "--family", family, "--out", "mine.json").stderr
    assert "new or empty folder" in cli("train", "--family", family, "--out", "s.json", "--aslib", ".").stderr
    assert [path.name for path in Path().iterdir()] == ["mine.json"]
