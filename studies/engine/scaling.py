"""The engine on many workers and over many runs, in virtual time with its own CPU time charged."""

import argparse
import random
from dataclasses import replace
from pathlib import Path

import pandas as pd

from search_spaces.space import Point
from studies.engine.made_up import hardness, made_up
from studies.engine.ours import simulate_study
from studies.engine.scenario import Scenario
from studies.engine.simulate import scores, summary, tasks, with_ours
from studies.engine.surrogate import load_scenario
from studies.engine.table import read_pcs_space
from studies.support.common import output_folder, publish
from tuner.families.instance import Instance
from tuner.support.seeds import derive

RUN_SECONDS, HOUR = 10, 3600


def slowed(scenario: Scenario) -> Scenario:
    """So that a typical run takes RUN_SECONDS."""
    factor = RUN_SECONDS / scenario.typical_seconds
    return replace(scenario, cost=lambda *run: factor * scenario.cost(*run), cutoff=factor * scenario.cutoff)


def on_workers(scenario: Scenario, workers: int, time: float, seeds: int) -> dict[str, float]:
    figures = summary(
        [scores(task, with_ours(task)) for task in tasks(scenario, "geomean", time, workers, seeds)]
    )
    return {
        "workers": workers,
        "seconds": time,
        **{key: figures[key] for key in ("speedup", "busy", "search_share", "runs")},
        "engine_ms_per_run": 1000 * figures["engine_seconds"] / figures["runs"],
    }


def in_wide_space(path: Path, time: float) -> dict[str, float]:
    """Made-up costs, in which one parameter in ten matters."""
    space = read_pcs_space(path)
    defaults, names = space.locate("") or {}, list(space.dimensions)[::10]

    def cost(point: Point, instance: Instance) -> float:
        changed = (name for name in names if point.get(name) != defaults.get(name))
        return (
            RUN_SECONDS
            * hardness(instance, 0)
            * 1.1 ** sum(random.Random(derive(x)).gauss(1, 2) for x in changed)
        )

    study = simulate_study(made_up(space, cost, 0.3, 36), time=time, charged=True)
    runs = len(study.runs)
    return {
        "parameters": len(space.dimensions),
        "runs": runs,
        "engine_ms_per_run": 1000 * study.engine_seconds / runs,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="velev-pipe")
    parser.add_argument("--seeds", type=int, default=10, help="for the gain of 16 workers against one")
    parser.add_argument("--pcs", type=Path, help="measure the engine's CPU time in this space instead")
    given, folder = parser.parse_args(), output_folder(__file__)
    if given.pcs:
        rows = [in_wide_space(given.pcs, time) for time in (HOUR, 4 * HOUR)]
        publish(pd.DataFrame(rows), folder / "wide.csv", "A wide space")
        return
    scenario = slowed(load_scenario(given.scenario))
    rows = [on_workers(scenario, workers, HOUR, 1) for workers in (1, 64, 256)]
    rows += [on_workers(scenario, workers, 4 * HOUR / workers, given.seeds) for workers in (1, 16)]
    publish(pd.DataFrame(rows), folder / "workers.csv", f"Runs of {RUN_SECONDS} s")


if __name__ == "__main__":
    main()
