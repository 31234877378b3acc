"""A study's search: what it sets out from, what it takes over from earlier commands, and what it hands on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from search_spaces.description import RESTARTS
from solver.policies.policy import JOINT
from tuner.explaining.landscape import Landscape
from tuner.explaining.steps import topics_of
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.search.constants import CONTENDERS, WORTHWHILE_GAIN
from tuner.search.loop import Search, Terms
from tuner.search.observations import Observations
from tuner.search.optuna_log import OptunaLog
from tuner.search.trials import quietly
from tuner.store.study import OPTUNA
from tuner.study.budget import Deadlines
from tuner.study.context import Context
from tuner.study.samplers import make_sampler
from tuner.study.starts import CHOOSING_PHASES
from tuner.support.seeds import derive, fingerprint


@dataclass(frozen=True, kw_only=True)
class Searched:
    """What the search found. It is recorded, so that a resumed study tests the same winner."""

    trials: int
    ranking: list[str]  # the best policies but the baseline, the winner first
    preset: str | None  # the best of the space's own starts
    best_start: str  # of all, the baseline among them
    settled: list[tuple[int, float, bool]]  # a trial's number, log cost over the baseline's, and if it led
    landscape: list[dict[str, Any]]
    restart_share: float | None  # of the winner's gain, as the model has it
    on_subproblems: dict[str, float]  # the mean log cost there of the policies named above
    solved_formulas: int  # whole ones; and those that were tried in vain
    unsolved_formulas: int
    solved_nothing: bool
    exhausted: bool
    start_knows_family: bool  # whether a start came from a selector that was trained on these formulas


@dataclass(frozen=True)
class FirstPolicies:
    policies: list[str]
    know_family: bool


def first_policies(context: Context, train: Sequence[Instance]) -> FirstPolicies:
    """Those given with --start, those that the shipped selector predicts, and the space's presets."""
    setup = context.setup
    prediction = setup.predict_starts(train, setup.target)
    predicted = list(filter(setup.space.locate, prediction.policies))
    any_new = bool(set(predicted) - {setup.baseline, *setup.presets})
    policies = list(dict.fromkeys([*context.own_starts, *predicted, *setup.presets]))
    return FirstPolicies(policies, any_new and prediction.trained_on_family)


def run_search(
    context: Context,
    instances: Sequence[Instance],
    starts: FirstPolicies,
    surveyed: Sequence[Run],
    deadlines: Deadlines,
    first_seconds: float,
) -> Searched:
    """`first_seconds` is a guess at a run's length, for instances that the survey says nothing of."""
    setup, study = context.setup, context.study
    seen = Observations(setup.space, instances, context.objective)
    with quietly():
        terms = Terms(
            baseline=setup.baseline,
            starts=starts.policies,
            trials=context.budget.trials or math.inf,
            began=deadlines.start,
            deadline=deadlines.search,
            batch=setup.batch,
            first_cap=first_seconds * setup.target.per_second,
            seed=setup.seed,
            sampler=make_sampler(setup.sampler, derive("sampler", setup.seed)),
        )
        log = OptunaLog(study.folder / OPTUNA, Path(setup.family.name).name)
    search = Search(seen, terms, context.runner, study.clock)
    # A search without a clock repeats itself. It is marked with its starts, and runs again if they are the same.
    mark = None if context.budget.time else fingerprint(starts.policies)[:8]
    recorded = {each["number"]: each for each in study.recall("trial")}
    repeats = mark is not None and all(each.get("repeatable") == mark for each in recorded.values())

    def record(number: int, policy: str) -> None:
        if recorded.get(number, {}).get("policy") != policy:
            point = seen.points[seen.numbers[policy]] or {}
            study.record(
                "trial", {"number": number, "point": point, "policy": policy, "repeatable": repeats and mark}
            )

    search.on_trial, search.on_told = record, log.add
    earlier = (
        [] if repeats else list(dict.fromkeys(recorded[number]["policy"] for number in sorted(recorded)))
    )
    search.resume(earlier, [*surveyed, *_earlier_runs(context, seen, repeats)])
    context.show("Searching", lambda: len(search.trials.policies), lambda: _in_training(search))
    search.run()
    searched = _summary(context, search, starts)
    for winner in searched.ranking[:1]:
        log.name_winner(winner)
    return searched


def _earlier_runs(context: Context, seen: Observations, repeats: bool) -> list[Run]:
    """Those that helped to choose. A search that repeats itself comes upon its own again."""
    keys = {(run["policy"], run["digest"], run["seed"]) for run in context.study.recall_outdated("run")}
    return [
        run
        for run in context.runner.table.runs
        if run.phase in CHOOSING_PHASES
        and run.digest in seen.places
        and (
            context.setup.portfolio == 1 or JOINT not in run.policy
        )  # the searches for further members have their own
        and (not repeats or (run.policy, run.digest, run.seed) in keys)
    ]


def _in_training(search: Search) -> str:
    return f", {search.speedup(search.seen.policies[search.posterior.leader]):.2f}× in training"


def _summary(context: Context, search: Search, starts: FirstPolicies) -> Searched:
    setup, seen, scores = context.setup, search.seen, search.posterior.scores
    score = {
        policy: float(each - scores[0])
        for policy, each in zip(seen.policies, scores, strict=True)
        if each < math.inf and seen.is_solved.any()
    }
    ranked = sorted(score, key=score.__getitem__)
    best_start = next(
        (policy for policy in ranked if policy in (setup.baseline, *starts.policies)), setup.baseline
    )
    plain = (seen.points[seen.numbers[best_start]] or {}).items()
    changes = {
        policy: len((seen.points[seen.numbers[policy]] or {}).items() - plain)
        for policy in ranked[:CONTENDERS]
    }
    # Of policies that are about as good, the one with the fewest changes wins.
    ranking = sorted(
        changes.keys() - {setup.baseline},
        key=lambda each: (score[each] + WORTHWHILE_GAIN * changes[each], each),
    )
    presets, topics = setup.presets.keys() - {setup.baseline}, topics_of(setup.target, setup.space)
    preset = next((each for each in [*ranking[:1], *ranked] if each in presets), None)
    restarts = [name for name in topics if topics[name] == RESTARTS]
    landscape = Landscape(seen, search.posterior, ranking[0]) if ranking else None
    trials = [
        (number, score[policy]) for number, policy in enumerate(search.trials.policies) if policy in score
    ]
    best_before = accumulate((each for _, each in trials), min, initial=0.0)
    parts = ~seen.is_whole & seen.is_solved
    named = [setup.baseline, best_start, *ranking[:1], *filter(None, [preset])] if parts.any() else []
    return Searched(
        trials=len(search.trials.policies),
        ranking=ranking,
        preset=preset,
        best_start=best_start,
        settled=[
            (number, each, each < best) for (number, each), best in zip(trials, best_before, strict=False)
        ],
        landscape=list(map(vars, landscape.levels(topics))) if landscape else [],
        restart_share=landscape.share_of(restarts) if landscape else None,
        on_subproblems={
            policy: float(np.mean(search.model.log_costs(seen.numbers[policy])[parts])) for policy in named
        },
        solved_formulas=int((seen.is_whole & seen.is_solved).sum()),
        unsolved_formulas=int((seen.is_whole & seen.is_tried & ~seen.is_solved).sum()),
        solved_nothing=not seen.is_solved.any(),
        exhausted=search.exhausted,
        start_knows_family=starts.know_family,
    )
