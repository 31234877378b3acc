"""The engine on many workers and over many runs, in virtual time with its own CPU time charged."""

import argparse
import random
from dataclasses import replace
from pathlib import Path

import pandas as pd

from search_spaces.description import FlagSpaceFile
from search_spaces.flags import flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.parameter_files.pcs import read_pcs
from search_spaces.space import Point, Space
from solver.io.textfile import read_text
from studies.engine.made_up import hardness, hidden_kind, made_up
from studies.engine.ours import simulate_study
from studies.support.common import output_folder, publish
from tuner.families.instance import Instance
from tuner.study.starts import CHOOSING_PHASES
from tuner.support.seeds import derive

RUN_SECONDS, HOUR = 10, 3600


def on_workers(workers: int, time: float, seed: int) -> dict[str, float]:
    quick = hidden_kind(seed)
    scenario = replace(quick, cost=lambda *run: RUN_SECONDS * quick.cost(*run))
    study = simulate_study(scenario, time=time, workers=workers, seed=seed, charged=True)
    baseline, delivered = (
        scenario.score(each, scenario.formulas, "geomean") for each in ("", study.outcome.policy)
    )
    return {
        "workers": workers,
        "seconds": time,
        "speedup": baseline / delivered,
        "busy": sum(run.seconds for run in study.runs) / (workers * time),
        "finding": sum(run.seconds for run in study.runs if run.phase in CHOOSING_PHASES) / (workers * time),
        "runs": len(study.runs),
        "engine_ms_per_run": 1000 * study.engine_seconds / len(study.runs),
    }


def read_pcs_space(path: Path) -> Space:
    """The empty policy is its defaults."""
    found = read_pcs(read_text(path), path, "--{name}={value}")
    dimensions = {
        name: each.model_copy(update={"always": False}) for name, each in found.dimensions().items()
    }
    return flag_space(
        FlagSpaceFile(parameters=dimensions, forbidden=[*found.forbidden]), str(path), ProgramOptions()
    )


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
    parser.add_argument("--seeds", type=int, default=10, help="for the gain of 16 workers against one")
    parser.add_argument("--pcs", type=Path, help="measure the engine's CPU time in this space instead")
    given, folder = parser.parse_args(), output_folder(__file__)
    if given.pcs:
        rows = [in_wide_space(given.pcs, time) for time in (HOUR, 4 * HOUR)]
        publish(pd.DataFrame(rows), folder / "wide.csv", "A wide space")
        return
    rows = [on_workers(workers, HOUR, 0) for workers in (1, 64, 256)]
    rows += [
        on_workers(workers, 4 * HOUR / workers, seed) for workers in (1, 16) for seed in range(given.seeds)
    ]
    means = pd.DataFrame(rows).groupby(["workers", "seconds"], sort=False).mean().reset_index()
    publish(means, folder / "workers.csv", f"Made-up runs of about {RUN_SECONDS} s")


if __name__ == "__main__":
    main()
