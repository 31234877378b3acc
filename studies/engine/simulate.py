"""Hours of tuning in seconds: one tuner on one scenario, in virtual time, scored on formulas that it never had."""

import argparse
import json
import math
import random
import sys
from collections.abc import Callable, Sequence
from functools import cache
from statistics import fmean, stdev
from typing import Any

from scipy.special import stdtrit

from solver.compiling.revision import hash_code
from solver.errors import InputError
from studies.engine import ours
from studies.engine.peers.plain import at_random, with_tpe
from studies.engine.peers.programs import with_irace, with_smac
from studies.engine.peers.task import Found, Task
from studies.engine.scenario import Scenario
from studies.engine.surrogate import load_scenario, scenario_folder, table_digest
from studies.engine.table import SHIPPED
from studies.support.common import geomean, output_folder
from studies.support.ledger import Ledger
from tuner.families.instance import Instance
from tuner.study.job import run_study
from tuner.study.starts import CHOOSING_PHASES
from tuner.support.arguments import PENALTIES

MOST_GIVEN, GIVEN_SHARE = 90, 2 / 3  # of a scenario's formulas, for the tuner; the rest score its winner
KEPT = SHIPPED.parent / "results.jsonl"  # the other tuners' searches, which are slow and do not change


def with_ours(task: Task, **settings: Any) -> Found:
    study = ours.simulate_study(
        task.scenario,
        time=task.time,
        workers=task.workers,
        seed=task.seed,
        formulas=task.formulas,
        objective=task.objective,
        cutoff=task.scenario.cutoff,
        charged=True,
        **settings,
    )
    total = task.workers * max(study.outcome.seconds, task.time)
    searched = sum(run.seconds for run in study.runs if run.phase in CHOOSING_PHASES)
    busy = sum(run.seconds for run in study.runs)
    return Found(
        study.winner,
        study.outcome.policy,
        busy / total,
        searched / total,
        len(study.runs),
        study.engine_seconds,
    )


def _only_kept(task: Task) -> Found:
    raise InputError(f"no search of the released engine is kept for {task.scenario.name} with these options.")


TUNERS: dict[str, Callable[[Task], Found]] = {
    "ours": with_ours,
    "irace": with_irace,
    "smac": with_smac,
    "optuna": with_tpe,
    "random": at_random,
    "released": _only_kept,
}


def sides(scenario: Scenario, seed: int) -> tuple[list[Instance], list[Instance]]:
    """The formulas for the tuner, and those for scoring it."""
    formulas = random.Random(seed).sample(list(scenario.formulas), len(scenario.formulas))
    count = min(MOST_GIVEN, round(GIVEN_SHARE * len(formulas)))
    return formulas[:count], formulas[count:]


def scores(task: Task, found: Found) -> dict[str, Any]:
    """The best preset is the truly best start on the tuner's formulas; it may be the baseline."""
    scenario, unseen = task.scenario, sides(task.scenario, task.seed)[1]
    preset = min(scenario.starts, key=lambda each: scenario.score(each, task.formulas, task.objective))
    policies = (scenario.starts[0], preset, found.winner, found.delivered)
    cost = {each: scenario.score(each, unseen, task.objective) for each in set(policies)}
    baseline, preset_cost, winner, delivered = (cost[each] for each in policies)
    gains = {
        "speedup": baseline / winner,
        "over_preset": preset_cost / winner,
        "delivered": baseline / delivered,
    }
    return {**vars(found), **gains}


@cache
def _engine_revision() -> str:
    return hash_code([ours.__name__, load_scenario.__module__, run_study.__module__, "search_spaces.space"])


def search(name: str, tuner: str, task: Task, *, only_kept: bool = False) -> dict[str, Any]:
    """One search and its scores. None is made twice: ours are known by the engine's code."""
    folder = output_folder("simulate")
    is_shipped = scenario_folder(name).parent == SHIPPED or task.scenario.name == "spear-swv"
    path = (
        folder / f"{_engine_revision()}.jsonl"
        if tuner == "ours"
        else KEPT
        if is_shipped
        else folder / KEPT.name
    )
    table = f"{task.scenario.name}-{table_digest(scenario_folder(name))}"
    key = (table, tuner, task.objective, f"{task.time:g}", task.workers, task.seed)
    return Ledger(path, 0 if only_kept else math.inf).run(key, lambda: scores(task, TUNERS[tuner](task)))


def summary(searches: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Ratios are geometric means over the seeds, with a 95% interval for the first."""
    logs = [math.log(each["speedup"]) for each in searches]
    spread = stdtrit(len(logs) - 1, 0.975) * stdev(logs) / math.sqrt(len(logs)) if logs[1:] else None
    return {
        "speedup": math.exp(fmean(logs)),
        "speedup_low": None if spread is None else math.exp(fmean(logs) - spread),
        "speedup_high": None if spread is None else math.exp(fmean(logs) + spread),
        **{key: geomean(each[key] for each in searches) for key in ("over_preset", "delivered")},
        **{
            key: fmean(each[key] for each in searches)
            for key in ("busy", "search_share", "runs", "engine_seconds")
        },
    }


def budget(scenario: Scenario, typical_runs: float) -> float:
    """In seconds of one worker, to two digits."""
    return float(f"{typical_runs * scenario.typical_seconds:.2g}")


def tasks(scenario: Scenario, objective: str, time: float, workers: int, seeds: int) -> list[Task]:
    return [Task(scenario, sides(scenario, seed)[0], objective, time, workers, seed) for seed in range(seeds)]


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < (number := kind(text)) < math.inf:
            raise ValueError
        return number

    return positive_number


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenario", help=f"a folder, or one of: {', '.join(sorted(each.name for each in SHIPPED.iterdir()))}"
    )
    parser.add_argument("--tuner", choices=TUNERS, default="ours")
    parser.add_argument(
        "--time", type=_positive(float), help="virtual seconds; by default, for 300 typical runs"
    )
    parser.add_argument("--workers", type=_positive(int), default=1)
    parser.add_argument("--seeds", type=_positive(int), default=10)
    parser.add_argument("--objective", choices=PENALTIES, default="geomean")
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    try:
        scenario = load_scenario(given.scenario)
        time = given.time or budget(scenario, 300 / given.workers)
        planned = tasks(scenario, given.objective, time, given.workers, given.seeds)
        figures = summary([search(given.scenario, given.tuner, task) for task in planned])
    except InputError as error:
        sys.exit(f"error: {error}")
    if given.json:
        print(json.dumps({**vars(given), "time": time, **figures}))
    else:
        print(f"{given.tuner} on {scenario.name}: {time:g} s, {given.workers} workers, {given.seeds} seeds")
        print(*(f"{key:16}{value:.3f}" for key, value in figures.items() if value is not None), sep="\n")


if __name__ == "__main__":
    main()
