"""A study's phases, in order: probe, search, validate, test."""

import math
from dataclasses import asdict, dataclass, field, replace
from itertools import islice

from tuner.budget import Budget, Clock, share_out
from tuner.outcome import Evidence
from tuner.progress import Progress
from tuner.racing.holdout import measure
from tuner.racing.objective import Objective
from tuner.racing.pairs import laps
from tuner.racing.probe import SPAN, Plan, ceiling, probe
from tuner.racing.search import Search
from tuner.racing.standings import Standings
from tuner.racing.validation import FINALISTS, validate
from tuner.runs.runner import Runner
from tuner.store.study import Study
from tuner.study_setup import Setup

DEFAULT_BATCH = 8
RUNS_A_RACE = 25  # that the budget must allow for each race under way
MIN_TEST_PAIRS = 40


@dataclass
class Findings:
    plan: Plan | None = None
    trials: int = 0
    exhausted: bool = False
    cramped: bool = False  # whether this budget would have led to a longer cutoff
    candidate: Evidence | None = None
    preset: Evidence | None = None
    preset_name: str | None = None
    scores: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Phases:
    setup: Setup
    budget: Budget
    study: Study
    runner: Runner
    clock: Clock
    progress: Progress

    def run(self) -> Findings:
        setup, earlier = self.setup, self.study.recall("finished")
        plan = self._plan()
        if plan is None:
            return Findings()
        objective = Objective(setup.objective, plan.cutoff, setup.target.floor)
        instances = plan.useful(setup.split.train)
        deadlines = share_out(
            start=earlier[-1]["outcome"]["seconds"] if earlier else plan.made_at,
            end=self.budget.time or math.inf,
            run_seconds=plan.run_seconds,
            test_runs=2 * max(len(setup.split.test), 6),
        )

        standings = Standings(
            setup.baseline, instances, objective, plan.typical_cost / setup.target.per_second, setup.seed
        )
        search = Search(setup.space, standings, self.runner, self.study, setup.seed)
        self._show("Racing", search, standings)
        search.run(self.budget.trials or math.inf, plan.batch, self.clock.past(deadlines.search))
        findings = Findings(plan, search.trials, search.exhausted, scores=standings.scores)
        lowest = setup.target.per_second * ceiling(self.budget.time) / SPAN
        findings.cramped = setup.cutoff is None and plan.cutoff < lowest / 2
        dimensions = {name: each.model_dump() for name, each in setup.space.dimensions.items()}
        self.study.record("search", {"dimensions": dimensions, "settled": search.settled})
        starts = {setup.space.render(point): name for name, point in setup.space.starts.items()}
        # Where runs are so slow that no race was finished, the first presets go straight to validation.
        ranked = standings.ranking() if search.trials else list(starts)[:2]
        ranking = [policy for policy in ranked if policy != setup.baseline]
        if not ranking:
            return findings

        # A search that the clock ended is followed by phases that the clock ends; any other by fixed counts.
        timed = not search.exhausted and search.trials != self.budget.trials
        pair_count = None if timed else max(len(standings.pairs), MIN_TEST_PAIRS)
        label = [setup.seed, search.trials]  # a longer study never meets the seeds of a shorter one
        presets = [policy for policy in ranking if policy in starts][:1]

        self._show("Validating", search, standings)
        finalists = list(dict.fromkeys(ranking[: FINALISTS - len(presets)] + presets))
        pairs = islice(laps(instances[::-1], "validate", label), pair_count)
        winner = validate(
            finalists, pairs, standings, objective, self.runner, self.clock.past(deadlines.validation)
        )

        self._show("Testing", search, None)
        policies = list(dict.fromkeys([setup.baseline, winner, *presets]))
        lap_count = math.inf if pair_count is None else pair_count / len(setup.split.test)
        late = self.clock.past(deadlines.test)
        tested = measure(policies, setup.split.test, label, lap_count, objective, self.runner, late)
        findings.candidate = tested.get(winner)
        if presets:
            findings.preset, findings.preset_name = tested.get(presets[0]), starts[presets[0]]
        return findings

    def _plan(self) -> Plan | None:
        if recorded := self.study.recall("plan"):
            return Plan(**recorded[0])
        setup, (trials, time) = self.setup, (self.budget.trials, self.budget.time)
        self._show("Probing", None, None)
        first_start = [setup.space.render(point) for point in setup.space.starts.values()][:1]
        plan = probe(
            self.runner,
            self.clock,
            setup.split.train,
            list(dict.fromkeys([setup.baseline, *first_start])),
            seed=setup.seed,
            cutoff=setup.cutoff,
            time=time,
            batch=setup.batch
            or (DEFAULT_BATCH if trials else max(DEFAULT_BATCH, 2 * self.runner.workers.count)),
        )
        if plan and time and not trials and not setup.batch:  # many slow races at once would all be cut short
            affordable = int(time / plan.run_seconds / RUNS_A_RACE)
            plan = replace(plan, batch=min(plan.batch, max(affordable, self.runner.workers.count)))
        if plan:
            self.study.record("plan", asdict(plan))
        return plan

    def _show(self, stage: str, search: Search | None, standings: Standings | None) -> None:
        def show() -> None:
            trials = search.trials if search else 0
            detail = f"{trials} trials, {len(self.runner.table.runs)} runs"
            if standings:
                detail += f", {math.exp(-standings.incumbent.score):.2f}× in training"
            done, total = (
                (self.clock.now(), self.budget.time) if self.budget.time else (trials, self.budget.trials)
            )
            self.progress.update(stage, done, total, detail)

        self.runner.on_wait = show
        show()
