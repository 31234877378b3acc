"""The second part of a training: every policy meets the others on each family's formulas.

A family's study has already said how long its runs take, and whether they need sub-problems. The families get equal
parts of the time, and what one does not use passes to the next.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

import pandas as pd

from solver.errors import InputError
from solver.formula import Formula
from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.runs.runner import Runner
from tuner.search.constants import CAP_GROWTH, ENOUGH_FORMULAS
from tuner.selector.features.static import static_features
from tuner.selector.training.data import COST_COLUMNS, TrainingData
from tuner.selector.training.earlier import EarlierStudy, known_seeds
from tuner.selector.training.setup import TrainingSetup
from tuner.store.study import Study
from tuner.study.subproblems import find_subproblems
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.support.seeds import fingerprint
from tuner.support.sequences import interleave

CUTTING_SHARE = 0.15  # of the time, at most, for finding sub-problems
FITTING_SECONDS = 2.0
MIN_CUTOFF, MAX_CUTOFF = 0.2, 300.0  # seconds


@dataclass(frozen=True)
class Case:
    """An instance, which may be a sub-problem, and a seed on which the policies were compared."""

    family: str
    pair: Pair
    runs: Sequence[Run]

    def rows(self, floor: float) -> Iterator[tuple[object, ...]]:
        """As COST_COLUMNS. A crash counts as reaching the cap."""
        instance = self.pair.instance
        for run in self.runs:
            cost = (run.cost if run.solved else run.cap) + floor
            yield (
                self.family,
                instance.whole.digest,
                f"{instance.digest}/{self.pair.repetition}",
                run.policy,
                cost,
                run.solved,
            )


class Gathering:
    """`studies` are by family."""

    def __init__(
        self,
        setup: TrainingSetup,
        studies: Mapping[str, Sequence[EarlierStudy]],
        study: Study,
        runner: Runner,
        clock: Clock,
        progress: Progress,
    ) -> None:
        self._setup, self._studies, self._study, self._runner = setup, studies, study, runner
        self._clock, self._progress = clock, progress
        self._given = [setup.baseline, *map(setup.target.policy, setup.candidates)]
        self.tuned = {family: [each.winner for each in own] for family, own in studies.items()}
        self._policies = list(dict.fromkeys(chain(self._given, *self.tuned.values())))
        self.cutoff, self._planned_time, self._end = self._plan()  # all in seconds
        self.cases: list[Case] = []
        self.feature_seconds: dict[str, float] = {}  # by formula, for its static features
        self.inherited: set[tuple[str, str, int]] = set()  # the studies' runs, by policy, instance and seed

    def compare_policies(self) -> TrainingData:
        setup = self._setup
        for done, family in enumerate(setup.families):
            seconds = max(self._end - self._clock.now(), 0) / (len(setup.families) - done)
            self._runner.on_wait = partial(
                self._progress.update, "Trying every policy", done, len(setup.families), family
            )
            self.cases += [
                case for case in self._compare_on(family, seconds) if any(run.solved for run in case.runs)
            ]
        runs = pd.DataFrame(
            (row for case in self.cases for row in case.rows(setup.target.floor)), columns=COST_COLUMNS
        )
        runs = runs[~runs["policy"].isin(self._runner.table.unsound)]
        if runs.empty:
            raise InputError(
                f"{setup.folder}: no formula was tried with every policy and solved in {self.cutoff:g} s, so there is "
                "nothing to learn from. The runs so far are kept: give more --time, which is a total."
            )
        return TrainingData(
            solver=setup.target.name,
            baseline=setup.baseline,
            runs=runs,
            features=self._features(runs["instance"].unique()),
            designs={digest: each.unit for digest, each in setup.instances.items()},
            untouched=setup.untouched,
            own_policies={family: set(winners) - set(self._given) for family, winners in self.tuned.items()},
        )

    def _plan(self) -> tuple[float, float, float]:
        """The cutoff, the --time that it was chosen for, and the deadline. Only more time changes them."""
        setup, plans = self._setup, self._study.recall("training-plan")
        if not plans or plans[-1]["time"] < setup.time:
            start = self._clock.now()
            span = max(setup.time - start - FITTING_SECONDS, 0 if plans else setup.time / 10)
            one_case = span * self._runner.workers.count / len(setup.families) / len(self._policies)
            affordable = min(max(one_case / 2, MIN_CUTOFF), MAX_CUTOFF)
            plans.append(
                {"time": setup.time, "cutoff": setup.cutoff or round(affordable, 2), "end": start + span}
            )
            self._study.record("training-plan", plans[-1])
        return plans[-1]["cutoff"], plans[-1]["time"], plans[-1]["end"]

    def _compare_on(self, family: str, seconds: float) -> list[Case]:
        """A family that an earlier command finished gets exactly the cases that it had then."""
        key, start = {"name": family, "time": self._planned_time}, self._clock.now()
        counts = [each["groups"] for each in self._study.recall("stage") if key.items() <= each.items()]
        cutting_ends = start if counts else start + CUTTING_SHARE * seconds
        instances = self._instances(family, self._clock.past(cutting_ends))
        pairs = self._pairs(family, instances)[: counts[-1] if counts else None]
        results = self._meet(pairs, self._clock.past(self._end if counts else start + seconds))
        cases = [Case(family, pair, runs) for runs, pair in zip(results, pairs, strict=False)]
        if not counts:
            self._study.record("stage", {**key, "groups": len(cases)})
        return cases

    def _instances(self, family: str, late: Callable[[], bool]) -> list[Instance]:
        """The formulas, or sub-problems where a study used those. Ones that were tuned on alternate with the rest."""
        setup = self._setup
        shuffled = sorted(
            setup.families[family].instances, key=lambda each: fingerprint("order", setup.seed, each.digest)
        )
        formulas = interleave(
            [each for each in shuffled if (each.digest in setup.untouched) == side] for side in (True, False)
        )
        pools = [pool for each in self._studies[family] for pool in each.pools if setup.subproblems != "off"]
        if not pools:
            return formulas
        by_digest = {each.digest: each for each in formulas}
        known = [
            by_digest[digest].restricted(tuple(cube))
            for pool in pools
            for digest, cube in pool.members
            if digest in by_digest
        ]
        uncut = [
            each for each in formulas if each not in {part.whole for part in known} and not each.is_trace
        ]
        pairs = list(islice(repetitions(uncut, "cut", setup.seed), min(len(uncut), ENOUGH_FORMULAS)))
        new = find_subproblems(
            pairs, pools[0].seconds, partial(self._runner.stream, late=late), self._runner.table
        )
        return list(dict.fromkeys(interleave([new, known])))

    def _meet(self, pairs: Sequence[Pair], late: Callable[[], bool]) -> Iterator[list[Run]]:
        """Every policy's run on each pair. The baseline goes first, and the others stop well past its cost.

        The batches double, so that few of the baseline's runs are wasted when the time ends.
        """
        (baseline, *others), target = self._policies, self._setup.target
        cutoff, done, size = self.cutoff * target.per_second, 0, self._runner.workers.count
        while batch := pairs[done : done + size]:
            firsts = list(
                self._runner.stream(([pair.request(baseline, cutoff, "pool")] for pair in batch), late)
            )
            caps = (
                min(CAP_GROWTH * (run.cost + target.floor), cutoff) if run.solved else cutoff
                for [run] in firsts
            )
            groups = (
                [pair.request(policy, cap, "pool") for policy in others]
                for cap, pair in zip(caps, batch, strict=False)
            )
            wanted = done + len(batch)
            for runs, first in zip(self._runner.stream(groups, late), firsts, strict=False):
                yield [*first, *runs]
                done += 1
            if done < wanted:
                return
            size *= 2

    def _pairs(self, family: str, instances: Sequence[Instance]) -> list[Pair]:
        """Each instance with one seed after another. The studies' seeds come first, so that their runs are reused."""
        setup, table = self._setup, self._runner.table
        runs = [run for each in self._studies[family] for run in each.runs if run.policy in self._policies]
        known, pairs = known_seeds(runs), []
        for pair in islice(repetitions(instances, "train", setup.seed), setup.repetitions * len(instances)):
            seeds = known.get(pair.instance.digest, ())
            pairs.append(replace(pair, seed=seeds[pair.repetition]) if pair.repetition < len(seeds) else pair)
        by_key = {(pair.instance.digest, pair.seed): pair for pair in pairs}
        # CPU times that were measured on this machine do not hold on a cluster.
        is_elsewhere = setup.workers.scheduler and not setup.target.is_builtin
        for run in () if is_elsewhere else runs:
            if met := by_key.get((run.digest, run.seed)):
                self.inherited.add((run.policy, run.digest, run.seed))
                if not table.find(met.request(run.policy, run.cap, run.phase)):
                    table.add(run, str(met.instance.path))
        return pairs

    def _features(self, digests: Sequence[str]) -> pd.DataFrame:
        static_features(Formula.from_clauses([[1]]))  # loads the compiled code, which no clock should count
        found: dict[str, dict[str, float]] = {}
        for digest in digests:
            self._progress.update("Measuring features", len(found), len(digests))
            formula, started = self._setup.instances[digest].read(), time.thread_time()
            found[digest] = static_features(formula)
            self.feature_seconds[digest] = time.thread_time() - started
        return pd.DataFrame.from_dict(found, orient="index")
