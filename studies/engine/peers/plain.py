"""Optuna as its manual suggests for a set of instances: a trial runs on each, until the Wilcoxon pruner stops it."""

import math
import random
import warnings
from collections.abc import Iterator
from statistics import fmean

import optuna

from search_spaces.space import Dimension, Point, Value
from studies.engine.peers.task import Found, Job, Task, keep_busy
from tuner.search.trials import suggest

P_THRESHOLD = 0.1  # the pruner's default


def with_tpe(task: Task) -> Found:
    return _search(task, optuna.samplers.TPESampler(seed=task.seed))


def at_random(task: Task) -> Found:
    return _search(task, optuna.samplers.RandomSampler(seed=task.seed))


def _search(task: Task, sampler: optuna.samplers.BaseSampler) -> Found:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    space, source = task.scenario.space, random.Random(task.seed)
    study = optuna.create_study(
        sampler=sampler, pruner=optuna.pruners.WilcoxonPruner(p_threshold=P_THRESHOLD)
    )
    for start in task.starts:
        study.enqueue_trial(start)
    idle: list[Iterator[Job]] = []  # trials that wait for their next run
    complete: list[tuple[float, Point]] = []

    def runs_of_a_trial() -> Iterator[Job]:
        trial, costs = study.ask(), list[float]()
        point = space.point(lambda name, dimension: _suggest(trial, name, dimension))
        if not space.allows(point):
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            return
        for formula in source.sample(range(len(task.formulas)), len(task.formulas)):
            seconds, solved = task.run(point, formula, formula)
            yield seconds, lambda: None
            cost = seconds * (1 if solved else task.penalty) + task.scenario.solver.floor
            costs.append(math.log(cost) if task.objective == "geomean" else cost)
            trial.report(costs[-1], formula)
            if trial.should_prune():
                break
        else:
            complete.append((fmean(costs), point))
        study.tell(trial, fmean(costs))  # a pruned trial too, as the manual advises

    def ask() -> Job:
        while True:
            trial = idle.pop() if idle else runs_of_a_trial()
            if job := next(trial, None):
                return job[0], lambda trial=trial: idle.append(trial)

    return keep_busy(
        task, ask, lambda: min(complete, key=lambda each: each[0])[1] if complete else task.starts[0]
    )


def _suggest(trial: optuna.Trial, name: str, dimension: Dimension) -> Value:
    value = suggest(trial, name, dimension)
    return value if dimension.options or dimension.is_whole else dimension.tidy(float(value))
