"""The simulator: its clock, its surrogates, its recorder and its command."""

import json
import math
import random
import shutil
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from studies.engine import record, simulate
from studies.engine.made_up import made_up, make_space
from studies.engine.peers.task import Task
from studies.engine.scenario import make_instances
from studies.engine.surrogate import fitted, load_scenario
from studies.engine.table import SHIPPED, Solver, read_runs, read_solver, write_runs, write_solver
from studies.engine.virtual import VirtualClock, VirtualOptions, capped
from studies.support.random_sat import write_family
from tuner.runs.run import Request
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.support.progress import Progress

SPACE = make_space(
    {
        "mode": {"choices": ["plain", "fast", "slow"], "default": "plain"},
        "idle": {"low": 1, "high": 100, "default": 10},
        "unit": {"low": 1, "high": 100, "default": 10, "when": {"mode": "slow"}},
    }
)
COSTS = {"plain": 1, "fast": 0.5, "slow": 3}


@pytest.fixture(autouse=True)
def own_output(monkeypatch, tmp_path):
    for module in ("surrogate", "simulate"):
        monkeypatch.setattr(f"studies.engine.{module}.output_folder", lambda _: tmp_path)


@given(st.lists(st.integers(1, 20), min_size=1, max_size=12), st.integers(1, 5))
def test_each_run_starts_on_the_first_worker_that_is_free(lengths, workers):
    target, clock = made_up(SPACE, None, 0, 1).target, VirtualClock(charged=False)
    options = VirtualOptions(jobs=workers, measure=lambda request: capped(lengths[request.seed], request.cap))
    [instance], free = make_instances(1), [0] * workers
    for length in lengths:
        free[free.index(min(free))] += length
    with open_runner(target, RunTable(target), [instance], options, Progress(), clock) as runner:
        list(runner.stream([[Request("", instance, seed, 99, "race") for seed in range(len(lengths))]]))
    assert clock.now() == pytest.approx(max(free))


def test_clock_charges_the_engine_but_not_the_surrogate(monkeypatch):
    processor = [0.0]
    monkeypatch.setattr("studies.engine.virtual.time.thread_time", lambda: processor[0])
    clock = VirtualClock()
    processor[0] += 2
    with clock.stopped():
        processor[0] += 5
    clock.advance(10)
    assert (clock.now(), clock.engine_seconds) == (12, 2)


@pytest.fixture
def folder(tmp_path):
    """Runs with a noise of 0.2, of which the slow mode's are mostly stopped."""
    source, rows = random.Random(0), []
    for seed in range(900):
        point, size = SPACE.point(lambda _, each: each.draw(source)), source.randint(1, 9)
        seconds = size * COSTS[point["mode"]] * math.exp(source.gauss(0, 0.2))
        stopped = {"seconds": min(seconds, 2.5 * size), "censored": seconds > 2.5 * size}
        rows.append({"point": point, "instance": f"size-{size}", "seed": seed, **stopped})
    write_solver(folder := tmp_path / "mine", Solver("mine", SPACE, "", 0.001))
    write_runs(folder, SPACE, rows)
    return folder


def test_surrogate_recovers_the_costs_and_the_noise(folder):
    scenario = load_scenario(str(folder))
    base, fast, slow = (
        scenario.score(each, scenario.formulas, "geomean") for each in ("", "--mode=fast", "--mode=slow")
    )
    assert base / fast == pytest.approx(2, rel=0.15) and slow / base > 2.5
    assert 0.15 < scenario.noise(scenario.formulas[0]) < 0.25 and fitted(folder)[1].error < 0.3


def run_main(monkeypatch, module, *arguments):
    monkeypatch.setattr(sys, "argv", ["study", *map(str, arguments)])
    module.main()


@pytest.mark.parametrize("tuner", ["ours", "optuna", "random"])
def test_command_finds_the_gain_in_any_folder_and_makes_no_search_twice(folder, monkeypatch, capsys, tuner):
    monkeypatch.setattr("studies.engine.virtual.time.thread_time", float)
    arguments = folder, "--tuner", tuner, "--time", 300, "--workers", 2, "--seeds", 2, "--json"
    run_main(monkeypatch, simulate, *arguments)
    figures = json.loads(capsys.readouterr().out)
    assert figures["speedup_low"] <= figures["speedup"] == pytest.approx(2, rel=0.25)
    assert (
        0 < figures["search_share"] <= figures["busy"] <= 1 and figures["over_preset"] == figures["speedup"]
    )
    monkeypatch.setitem(simulate.TUNERS, tuner, None)
    run_main(monkeypatch, simulate, *arguments)
    assert json.loads(capsys.readouterr().out) == figures


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R and irace")
def test_irace_tunes_on_the_virtual_clock():
    scenario = made_up(SPACE, lambda point, _: COSTS[point["mode"]], 0.1, 12, cutoff=10)
    found = simulate.with_irace(Task(scenario, scenario.formulas, "par2", 150, 2, 0))
    assert "--mode=fast" in found.winner and 0.5 < found.busy <= 1


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("runs.csv.xz", "text", "cannot read its runs"),
        ("space.json", "{}", "damaged"),
        ("space.json", '{"version": 9}', "version"),
    ],
)
def test_damaged_scenario_is_refused_with_its_file(folder, name, text, cause):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load_scenario(str(folder))


def test_recorder_adds_to_its_table(monkeypatch, tmp_path):
    family, out = write_family(tmp_path / "family", 60, range(3)), tmp_path / "scenario"
    monkeypatch.setattr(record, "POLICIES_PER_FIT", 5)
    tables = []
    for runs in (30, 50):
        run_main(monkeypatch, record, "mine", "--family", family, "--runs", runs, "--out", out)
        tables.append(read_runs(out, read_solver(out).space))
    assert len(tables[1]) >= 50 and tables[1][: len(tables[0])].equals(tables[0])


@pytest.mark.parametrize("shipped", sorted(SHIPPED.iterdir()), ids=lambda folder: folder.name)
def test_shipped_scenario_opens_and_has_its_baseline_on_every_instance(shipped):
    solver = read_solver(shipped)
    runs = read_runs(shipped, solver.space)
    assert set(runs.query("policy == @solver.baseline")["instance"]) == set(runs["instance"])
