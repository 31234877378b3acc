"""The second part of a training: the experiments in their order, each with its share of the time."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import pandas as pd

from solver.errors import InputError
from solver.formula import Formula
from tuner.evaluation.pairs import Pair
from tuner.families.instance import Instance
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner, Stream
from tuner.selector.features.static import static_features
from tuner.selector.training import experiments, hard_families
from tuner.selector.training.costs import by_case
from tuner.selector.training.data import TrainingData, Trial
from tuner.selector.training.earlier import EarlierStudy, known_seeds
from tuner.selector.training.experiments import Case
from tuner.selector.training.portfolio import choose_portfolio
from tuner.selector.training.setup import TrainingSetup
from tuner.store.study import Study
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.support.seeds import fingerprint
from tuner.support.sequences import interleave

SURVEY, CUTTING, BASELINE = "Surveying the formulas", "Cutting sub-problems", "Running the baseline"
SCREENING, PORTFOLIO = "Trying every policy", "Running the portfolio"
TURNS = "Trying turns for specialists"
# Each stage gets its weight's share of the time that is left when it begins.
WEIGHTS = {SURVEY: 0.1, CUTTING: 0.25, BASELINE: 0.16, SCREENING: 0.38, PORTFOLIO: 0.2}
TURNS_WEIGHT = 0.12  # only the built-in solver can switch in mid-run
FITTING_SECONDS = 2.0
MIN_CUTOFF, MAX_CUTOFF = 0.2, 300.0  # seconds


class Gathering:
    """Runs the experiments in turn. `studies` are by family."""

    def __init__(
        self,
        setup: TrainingSetup,
        studies: Mapping[str, Sequence[EarlierStudy]],
        study: Study,
        runner: Runner,
        clock: Clock,
        progress: Progress,
    ) -> None:
        self._setup, self._study, self._runner = setup, study, runner
        self._clock, self._progress = clock, progress
        self._weights = WEIGHTS | ({TURNS: TURNS_WEIGHT} if setup.target.is_builtin else {})
        self._earlier = list(chain(*studies.values()))
        self._given = [setup.baseline, setup.trusted, *map(setup.target.policy, setup.candidates)]
        self.tuned = {family: [each.winner for each in own] for family, own in studies.items()}
        self._policies = list(dict.fromkeys(chain(self._given, *self.tuned.values())))
        self._seeds = known_seeds((run for each in self._earlier for run in each.runs), self._policies)
        self.cutoff, self._planned_time, self._end = self._plan()  # all in seconds
        self.cases: list[Case] = []
        self.feature_seconds: dict[str, float] = {}  # by formula, for its static features
        self.inherited: set[tuple[str, str, int]] = set()  # the studies' runs, by policy, instance and seed

    def compare_policies(self) -> tuple[TrainingData, list[str]]:
        """The data, and the portfolio that it was gathered for."""
        setup, target = self._setup, self._setup.target
        pairs = {family: self._pairs(instances) for family, instances in self._instances().items()}
        first = {family: winners[0] for family, winners in self.tuned.items()}
        cutoff = self.cutoff * target.per_second
        cases = experiments.baseline_pass(self._stage(BASELINE), pairs, first, target, cutoff)
        screened = self._sound(
            experiments.run_policies(self._stage(SCREENING), cases, self._policies, "pool")
        )
        if screened.empty or not screened["solved"].any():
            raise self._too_little(cases)
        portfolio = choose_portfolio(by_case(screened), setup.trusted, setup.baseline)
        more = experiments.run_policies(self._stage(PORTFOLIO), cases, portfolio, "portfolio")
        runs = self._sound(pd.concat([screened, more]).drop_duplicates(["case", "policy"], ignore_index=True))
        compared = set(runs["case"])
        self.cases = [case for case in cases if case.name in compared]
        data = TrainingData(
            solver=target.name,
            baseline=setup.baseline,
            trusted=setup.trusted,
            runs=runs,
            features=self._features(runs["instance"].unique()),
            designs={digest: each.unit for digest, each in setup.instances.items()},
            untouched=setup.untouched,
            own_policies={family: set(winners) - set(self._given) for family, winners in self.tuned.items()},
        )
        return data, [policy for policy in portfolio if policy not in self._runner.table.unsound]

    def try_schedules(self, trials: Iterable[Trial]) -> pd.DataFrame:
        return experiments.run_schedules(self._stage(TURNS), self.cases, trials)

    def _plan(self) -> tuple[float, float, float]:
        """The cutoff, the --time that it was chosen for, and the deadline. Only more time changes them."""
        setup, plans = self._setup, self._study.recall("training-plan")
        if not plans or plans[-1]["time"] < setup.time:
            start = self._clock.now()
            span = max(setup.time - start - FITTING_SECONDS, setup.time / 10 * (not plans))
            screening = WEIGHTS[SCREENING] * span * self._runner.workers.count
            affordable = min(
                max(screening / len(setup.families) / len(self._policies), MIN_CUTOFF), MAX_CUTOFF
            )
            plans.append(
                {"time": setup.time, "cutoff": setup.cutoff or round(affordable, 2), "end": start + span}
            )
            self._study.record("training-plan", plans[-1])
        return plans[-1]["cutoff"], plans[-1]["time"], plans[-1]["end"]

    def _instances(self) -> dict[str, list[Instance]]:
        """By family, what to run on: its formulas, or sub-problems of them if it is hard."""
        setup, longest = self._setup, hard_families.longest_easy_run(self.cutoff)
        formulas = {name: self._in_order(family.instances) for name, family in setup.families.items()}
        hard = list(formulas) if setup.subproblems == "on" else []
        if setup.subproblems == "auto":
            pairs = {family: self._pairs(instances) for family, instances in formulas.items()}
            cap = longest * setup.target.per_second
            hard = hard_families.find_hard(self._stage(SURVEY), pairs, setup.baseline, cap)
        pools = [pool for each in self._earlier for pool in each.pools]
        to_cut = {family: formulas[family] for family in hard}
        stream, table = self._stage(CUTTING), self._runner.table
        return formulas | hard_families.cut_families(stream, table, to_cut, pools, longest, setup.seed)

    def _in_order(self, formulas: Iterable[Instance]) -> list[Instance]:
        """Shuffled, with every other one untouched by tuning: only those can prove a gain."""
        setup = self._setup
        shuffled = sorted(formulas, key=lambda each: fingerprint("order", setup.seed, each.digest))
        sides = (
            [each for each in shuffled if (each.digest in setup.untouched) == side] for side in (True, False)
        )
        return interleave(sides)

    def _pairs(self, instances: Sequence[Instance]) -> list[Pair]:
        """The pairs to run on. The studies' runs on them are copied into the training's table."""
        pairs, table = (
            list(experiments.pairs_of(instances, self._seeds, self._setup.seed)),
            self._runner.table,
        )
        if self._setup.workers.scheduler and not self._setup.target.is_builtin:
            return pairs  # CPU times from this machine do not hold on a cluster
        by_key = {(pair.instance.digest, pair.seed): pair for pair in pairs}
        for run in (run for each in self._earlier for run in each.runs):
            if run.policy in self._policies and (pair := by_key.get((run.digest, run.seed))):
                self.inherited.add((run.policy, run.digest, run.seed))
                if not table.find(pair.request(run.policy, run.cap, run.phase)):
                    table.add(run, str(pair.instance.path))
        return pairs

    def _sound(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Without the policies that gave a wrong answer."""
        return runs[~runs["policy"].isin(self._runner.table.unsound)]

    def _features(self, digests: Sequence[str]) -> pd.DataFrame:
        static_features(Formula.from_clauses([[1]]))  # loads the compiled code, which no clock should count
        found: dict[str, dict[str, float]] = {}
        for digest in digests:
            self._progress.update("Measuring features", len(found), len(digests))
            formula, started = self._setup.instances[digest].read(), time.thread_time()
            found[digest] = static_features(formula)
            self.feature_seconds[digest] = time.thread_time() - started
        return pd.DataFrame.from_dict(found, orient="index")

    def _stage(self, name: str) -> Stream:
        """A stage's runs, until its deadline.

        A stage that an earlier command finished yields exactly the results that it did then. With more, the
        later stages would ask for other runs than the stored ones.
        """
        weights = list(self._weights.values())[list(self._weights).index(name) :]
        start, key = self._clock.now(), {"name": name, "time": self._planned_time}
        seconds = max(self._end - start, 0) * weights[0] / sum(weights)
        self._runner.on_wait = lambda: self._progress.update(name, self._clock.now() - start, seconds)
        counts = [each["groups"] for each in self._study.recall("stage") if key.items() <= each.items()]

        def stream(groups: Iterable[Sequence[Request]]) -> Iterator[list[Run]]:
            if counts:  # the deadline is for a later release that asks for other runs
                return self._runner.stream(islice(groups, counts[-1]), self._clock.past(self._end))
            return counted(self._runner.stream(groups, self._clock.past(start + seconds)))

        def counted(results: Iterator[list[Run]]) -> Iterator[list[Run]]:
            count = 0
            for runs in results:
                count += 1
                yield runs
            self._study.record("stage", {**key, "groups": count})

        return stream

    def _too_little(self, cases: list[Case]) -> InputError:
        cause = (
            "no formula was tried with every policy"
            if cases
            else f"no formula was solved in {self.cutoff:g} s"
        )
        return InputError(
            f"{self._setup.folder}: {cause}, so there is nothing to learn from. "
            "The runs so far are kept: give more --time, which is a total."
        )
