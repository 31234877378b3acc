"""A first look at the instances to search on: how long runs take, and which instances can tell policies apart.

The baseline runs on a few of them. The cutoff is set well above its usual cost, so that few runs are censored,
but within what the budget affords. Instances that are trivial, or that neither the baseline nor the first start
solves, are left out of the races, since every policy would tie on them.
"""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from solver.errors import InputError
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.racing.constants import (
    CEILING_SHARE,
    CUTOFF_HEADROOM,
    CUTOFF_SPAN,
    ENOUGH_PROBED,
    FIRST_PROBED,
    LAST_RESORT_FACTOR,
    LEAST_PROBED,
    MAX_PROBE_SHARE,
    MAX_PROBED,
    PAR_COVERAGE,
    PROBE_SHARE,
    PROBE_STEP,
    TRIVIAL_FLOORS,
    UNTIMED_CEILING,
)
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.support.clock import Clock
from tuner.targets.target import FAILED


@dataclass(frozen=True)
class ProbeResult:
    """What the probe found. It is recorded, and holds for the rest of the study."""

    cutoff: float  # in the target's unit
    unsolved: list[str]  # digests of training instances that are left out of races
    trivial: list[str]  # and of those too easy to tell policies apart
    typical_cost: float  # the mean of the solved runs
    run_seconds: float  # the wall time that a run added, unsolved ones included
    made_at: float  # on the study's clock
    batch: int  # races at once
    coverage: int = PAR_COVERAGE  # instances that a race under PAR has, if there are so many

    def useful(self, train: Sequence[Instance]) -> list[Instance]:
        solvable = [instance for instance in train if instance.digest not in self.unsolved]
        return [instance for instance in solvable if instance.digest not in self.trivial] or solvable


def ceiling(time: float | None) -> float:
    """The longest cutoff that a budget affords, in seconds."""
    return UNTIMED_CEILING if time is None else CEILING_SHARE * time


def probe(
    runner: Runner,
    clock: Clock,
    train: Sequence[Instance],
    policies: Sequence[str],
    *,
    seed: int,
    cutoff: float | None,
    time: float | None,
    batch: int,
) -> ProbeResult | None:
    """Run the baseline, and a second policy where that fails. None if they solve nothing."""
    target, started = runner.target, clock.now()
    late = clock.past(math.inf if time is None else started + MAX_PROBE_SHARE * (time - started))
    spent = clock.past(math.inf if time is None else started + PROBE_SHARE * time)
    pairs = list(islice(repetitions(train, "race", seed), min(len(train), MAX_PROBED)))
    cap = target.per_second * (cutoff or ceiling(time))
    runs = _first_solved(runner, pairs[:FIRST_PROBED], policies, cap, late, spent)
    _check_baseline_runs(runner, [pair.request(policies[0], cap, "probe") for pair in pairs[: len(runs)]])
    if cutoff is None and not any(run.solved for run in runs):
        cap *= LAST_RESORT_FACTOR
        runs = _first_solved(runner, pairs[:2], policies[-1:], cap, late)
    elif cutoff is None and sum(run.solved for run in runs) == len(pairs[:FIRST_PROBED]):
        cap = min(
            cap,
            max(cap / CUTOFF_SPAN, CUTOFF_HEADROOM * float(np.quantile([run.cost for run in runs], 0.75))),
        )
    while (
        _informative(runs, target.floor) < ENOUGH_PROBED
        and len(runs) < len(pairs)
        and any(run.solved for run in runs)
        and not (spent() and _informative(runs, target.floor) >= LEAST_PROBED)
    ):
        more = _first_solved(runner, pairs[len(runs) : len(runs) + PROBE_STEP], policies, cap, late)
        runs += more
        if not more or sum(not run.solved for run in runs) > FIRST_PROBED:
            break
    solved = [run for run in runs if run.solved]
    if not solved:
        return None
    return ProbeResult(
        cutoff=cap,
        unsolved=[run.digest for run in runs if not run.solved],
        trivial=[run.digest for run in solved if run.cost < TRIVIAL_FLOORS * target.floor],
        typical_cost=statistics.fmean(run.cost + target.floor for run in solved),
        run_seconds=_wall_seconds(runs, clock.now() - started, runner.workers.count) / len(runs),
        made_at=clock.now(),
        batch=batch,
    )


def _wall_seconds(runs: Sequence[Run], elapsed: float, workers: int) -> float:
    """What these runs took, with the time of those that the probe gave up on, which are the slowest.

    The survey's runs came before the `elapsed` time, and so did some of the probe's own if it was resumed.
    """
    own = sum(run.seconds for run in runs if run.phase == "probe") / workers
    return max(elapsed, own) + sum(run.seconds for run in runs if run.phase != "probe") / workers


def _check_baseline_runs(runner: Runner, requests: Sequence[Request]) -> None:
    """Anything would beat a baseline that only crashes."""
    runs = [run for run in map(runner.table.find, requests) if run]
    if runs and all(run.status == FAILED for run in runs):
        who = runner.target.name + (f' with "{runs[0].policy}"' if runs[0].policy else "")
        raise InputError(f"{who} fails on every formula tried, such as {runs[0].instance}: {runs[0].detail}")


def _informative(runs: Sequence[Run], floor: float) -> int:
    return sum(run.solved and run.cost >= TRIVIAL_FLOORS * floor for run in runs)


def _first_solved(
    runner: Runner,
    pairs: Sequence[Pair],
    policies: Sequence[str],
    cap: float,
    late: Callable[[], bool],
    spent: Callable[[], bool] = lambda: False,
) -> list[Run]:
    """For each pair reached in time, the run of the first policy that solves it, or else of the last tried.

    Once the probe's time is `spent`, a few runs that tell something are enough. A formula on which the
    first policy failed is still given to the second, or it would be taken for unsolvable.
    """
    runs: dict[Pair, Run] = {}

    def stop() -> bool:
        return late() or (spent() and _informative(list(runs.values()), runner.target.floor) >= LEAST_PROBED)

    for policy in policies:
        groups = ([pair.request(policy, cap, "probe")] for pair in pairs)
        for [run], pair in zip(
            runner.stream(groups, stop if policy == policies[0] else late), pairs, strict=False
        ):
            runs[pair] = run
        pairs = [pair for pair, run in runs.items() if not run.solved]
    return list(runs.values())
