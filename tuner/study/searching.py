"""A study's search: what it sets out from, what it takes over from earlier commands, and what it hands on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from tuner.explaining.landscape import Landscape
from tuner.explaining.steps import topics_of
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.search.constants import (
    CAP_GROWTH,
    CONTENDERS,
    LASTING_SHARE,
    MAX_FORMULAS,
    MIN_SUBPROBLEM_SECONDS,
)
from tuner.search.loop import CLOSING, SEARCHING, Search, Terms
from tuner.search.observations import Observations
from tuner.search.optuna_log import OptunaLog
from tuner.search.standings import Origin
from tuner.search.trials import quietly
from tuner.store.study import OPTUNA
from tuner.study.budget import Deadlines
from tuner.study.context import Context
from tuner.study.portfolio import grow
from tuner.study.samplers import make_sampler
from tuner.study.screening import Screened
from tuner.study.subproblems import Pool, choose_pool
from tuner.support.seeds import derive, fingerprint
from tuner.targets.portfolios import members_of

DOMAIN = {"choices", "value", "low", "high", "log"}  # what a report needs of a dimension


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What the search found. It is recorded, so that a resumed study goes on with the same policies."""

    trials: int
    runs: int
    ranking: list[str]  # the best policies but the baseline, the winner first
    best_start: str  # the baseline is one of them
    # Each finalist, the plainer policy before it, its log speed-up over that, and the standard deviation.
    leads: list[tuple[str, str, float, float]] = field(default_factory=list)
    settled: list[tuple[int, float, bool]]  # a trial's number, log cost over the baseline's, and if it led
    landscape: list[dict[str, Any]]
    on_subproblems: dict[str, float]  # the mean log cost there of the starts and the best policies
    solved_formulas: int  # whole ones; and those that were tried in vain
    unsolved_formulas: int
    solved_nothing: bool
    exhausted: bool

    @property
    def origins(self) -> dict[str, Origin]:
        """A lead shrinks on new designs, and may vanish: a share of it is expected, give or take as much."""
        return {
            policy: Origin(over, LASTING_SHARE * gain, math.hypot(deviation, LASTING_SHARE * gain))
            for policy, over, gain, deviation in self.leads
        }


@dataclass(frozen=True, kw_only=True)
class Searched:
    summary: Summary
    pool: Pool | None  # of the sub-problems that it had
    finalists: dict[str, Origin]  # the plainest first
    single: str | None  # with --portfolio, these are the portfolio's first member and the portfolio
    portfolio: str | None
    is_timed: bool  # whether the clock ended it. The clock then ends the later phases too, which otherwise count runs


def search(
    context: Context, formulas: Sequence[Instance], screened: Screened, deadlines: Deadlines
) -> Searched:
    setup, target = context.setup, context.setup.target
    pool = choose_pool(context, formulas, screened.runs, deadlines.search)
    instances = list(dict.fromkeys([*(pool.instances(formulas) if pool else ()), *formulas[:MAX_FORMULAS]]))
    first_cap = (pool.seconds if pool else MIN_SUBPROBLEM_SECONDS) * target.per_second
    with quietly():
        sampler = make_sampler(setup.sampler, derive("sampler", setup.seed))
    terms = Terms(
        baseline=setup.baseline,
        starts=screened.starts,
        trials=context.budget.trials or math.inf,
        began=deadlines.start,
        deadline=deadlines.start + (deadlines.search - deadlines.start) / setup.portfolio,
        batch=setup.batch,
        first_cap=first_cap,
        seed=setup.seed,
        sampler=sampler,
    )
    # Sub-problems stand for long runs, however short they are; and PAR already weighs formulas by their cost.
    negligible = screened.negligible_cost if context.objective.is_geometric and not pool else 0
    objective = replace(context.objective, floor=target.floor + negligible)
    summary = context.replay.once_per_budget(
        "search",
        Summary,
        lambda: _run_search(context, Observations(setup.space, instances, objective), terms, screened.runs),
        dimensions={name: each.model_dump(include=DOMAIN) for name, each in setup.space.dimensions.items()},
    )
    starts = {setup.baseline, *screened.starts}
    origins = summary.origins
    single = portfolio = None
    if setup.portfolio > 1 and (single := _first_member(setup.baseline, summary)) is not None:
        longest = (
            first_cap if pool else max((run.cost for run in screened.runs if run.solved), default=math.inf)
        )
        cap = min(CAP_GROWTH * (longest + target.floor), context.objective.cutoff)
        members = [*screened.starts, setup.baseline, *summary.ranking[:3]]
        portfolio = grow(context, instances, single, members, deadlines.search, cap)
        origins |= {
            each: Origin(summary.best_start)
            for each in (single, portfolio)
            if each not in {*starts, *origins}
        }
    is_timed = bool(context.budget.time) and not summary.exhausted and summary.trials != context.budget.trials
    return Searched(
        summary=summary, pool=pool, finalists=origins, single=single, portfolio=portfolio, is_timed=is_timed
    )


def _first_member(baseline: str, summary: Summary) -> str | None:
    """The best policy of the search, the baseline among them, that is not a portfolio itself."""
    gains = any(score < 0 for _, score, _ in summary.settled)
    ranked = [*summary.ranking, baseline] if gains else [baseline, *summary.ranking]
    return next((each for each in ranked if summary.ranking and len(members_of(each)) == 1), None)


def _run_search(context: Context, seen: Observations, terms: Terms, raced: Sequence[Run]) -> Summary:
    setup, study = context.setup, context.study
    with quietly():
        log = OptunaLog(study.folder / OPTUNA, Path(setup.family.name).name)
    search = Search(seen, terms, context.runner, study.clock)
    # A search without a clock repeats itself. It is marked with its starts, and runs again if they are the same.
    mark = None if context.budget.time else fingerprint(terms.starts)[:8]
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
    # A formula that no start solved may be easy for a tuned policy, so the search tries it afresh.
    solved = {run.digest for run in raced if run.solved}
    runs = (*(run for run in raced if run.digest in solved), *_earlier_runs(context, repeats))
    search.resume(earlier, [run for run in runs if run.digest in seen.places])
    context.show("Searching", lambda: len(search.trials.policies), lambda: _in_training(search))
    best_start = context.best.find
    context.best.find = lambda: search.clear_leader or best_start()
    search.run()
    return _summary(context, search, terms.starts)


def _earlier_runs(context: Context, repeats: bool) -> list[Run]:
    """Those of earlier searches for one policy. A search that repeats itself comes upon its own again."""
    keys = {(run["policy"], run["digest"], run["seed"]) for run in context.study.recall_outdated("run")}
    setup = context.setup
    return [
        run
        for run in context.runner.table.runs
        if run.phase in (SEARCHING, CLOSING)
        and (setup.portfolio == 1 or run.policy == setup.baseline or len(members_of(run.policy)) == 1)
        and (not repeats or (run.policy, run.digest, run.seed) in keys)
    ]


def _in_training(search: Search) -> str:
    return f", {search.speedup(search.seen.policies[search.posterior.leader]):.2f}× in training"


def _summary(context: Context, search: Search, starts: Sequence[str]) -> Summary:
    finalists = search.finalists()
    setup, seen, scores = context.setup, search.seen, search.posterior.scores
    score = {
        policy: float(each - scores[0])
        for policy, each in zip(seen.policies, scores, strict=True)
        if each < math.inf and seen.is_solved.any()
    }
    ranked = sorted(score, key=score.__getitem__)
    leading = [search.winner(finalists), *ranked[:CONTENDERS]] if score else []
    ranking = [each for each in dict.fromkeys(leading) if each != setup.baseline]
    trials = [
        (number, score[policy]) for number, policy in enumerate(search.trials.policies) if policy in score
    ]
    best_before = accumulate((each for _, each in trials), min, initial=0.0)
    parts = ~seen.is_whole & seen.is_solved
    named = [each for each in (setup.baseline, *starts, *ranking) if each in score and parts.any()]
    topics = topics_of(setup.target, setup.space)
    return Summary(
        trials=len(search.trials.policies),
        runs=search.runs,
        ranking=ranking,
        best_start=search.best_start,
        leads=[
            (each, over, *search.lead(each, over)) for over, each in pairwise([search.best_start, *finalists])
        ],
        settled=[
            (number, each, each < best) for (number, each), best in zip(trials, best_before, strict=False)
        ],
        landscape=[
            vars(level)
            for winner in ranking[:1]
            for level in Landscape(seen, search.posterior, winner).levels(topics)
        ],
        on_subproblems={
            policy: float(np.mean(search.model.log_costs(seen.numbers[policy])[parts])) for policy in named
        },
        solved_formulas=int((seen.is_whole & seen.is_solved).sum()),
        unsolved_formulas=int((seen.is_whole & seen.is_tried & ~seen.is_solved).sum()),
        solved_nothing=not seen.is_solved.any(),
        exhausted=search.exhausted,
    )
