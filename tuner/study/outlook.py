"""What the budget can show on whole formulas. A few whole runs tell, and the user is told before the search."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import fmean

from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import Pair, repetitions
from tuner.evaluation.speedup import MIN_INSTANCES, MIN_UNITS
from tuner.families.instance import Instance
from tuner.families.split import Split
from tuner.racing.constants import (
    CLIMBING_PRIOR_PAIRS,
    ENOUGH_TESTED,
    MAX_WHOLE_CUTOFF_SHARE,
    MIN_WHOLE_TEST_PAIRS,
    RETRIED_WHOLE,
    RUNS_PER_TESTED,
    SAMPLE_CAP_SHARE,
    SAMPLED_WHOLE,
    SATISFIABLE_PRIOR_PAIRS,
    UNTIMED_WHOLE_CUTOFF,
    WHOLE_CUTOFF_SHARE,
    WHOLE_FINALISTS,
    WHOLE_NOISE,
    WHOLE_PAIRS,
)
from tuner.racing.validation import Validation
from tuner.study.context import Context


@dataclass(frozen=True)
class Outlook:
    cutoff: float  # for whole formulas, in seconds
    solved: dict[str, float]  # the seconds that each sampled formula took, by digest
    satisfiable: list[str]  # the digests of those that are
    guesses: list[float]  # at the seconds of each sampled run that did not end
    made_at: float  # on the study's clock

    @property
    def mean_seconds(self) -> float:
        return fmean([*self.solved.values(), *self.guesses] or [self.cutoff])

    def easier_formulas(self, train: Sequence[Instance], least: float) -> list[Instance]:
        """Those that were solved, and took long enough to tell more than a sub-problem. The easiest come first."""
        return sorted(
            (each for each in train if self.solved.get(each.digest, 0) > least),
            key=lambda each: self.solved[each.digest],
        )

    @property
    def prior_pairs(self) -> float:
        """How many runs on these formulas it takes to outweigh what was believed before."""
        return CLIMBING_PRIOR_PAIRS + SATISFIABLE_PRIOR_PAIRS * len(self.satisfiable) / max(
            len(self.solved), 1
        )

    def affordable(self, seconds: float, workers: int) -> float:
        """How many whole formulas a test of this wall time can try. 0 if that is too few for an interval."""
        count = seconds * workers / (RUNS_PER_TESTED * self.mean_seconds) if self.solved else 0
        return count if count >= MIN_UNITS else 0

    def test_seconds(self, held_out: int, workers: int, *, slow_baseline: bool) -> float:
        """The wall time of a test on enough whole formulas. A slow baseline is taken to need the whole cutoff."""
        formulas = min(max(held_out, MIN_WHOLE_TEST_PAIRS), ENOUGH_TESTED)
        each = RUNS_PER_TESTED * self.mean_seconds + self.cutoff * slow_baseline
        return max(formulas / workers, 1) * each  # however many workers, the longest run must end

    def climb_seconds(self, workers: int) -> float:
        return max(WHOLE_PAIRS * WHOLE_FINALISTS / workers, WHOLE_PAIRS) * fmean(self.solved.values())


def look_ahead(context: Context, train: Sequence[Instance]) -> Outlook:
    """The sample is run under the first preset, so that the comparison of the starts reuses the runs that end."""
    setup, time, total = context.setup, context.budget.time, context.worker_seconds
    affordable = min(WHOLE_CUTOFF_SHARE * total, MAX_WHOLE_CUTOFF_SHARE * time) if time and total else None
    cutoff = setup.cutoff or affordable or UNTIMED_WHOLE_CUTOFF
    limit = min(cutoff, affordable or cutoff)
    smallest = min(train, key=lambda each: each.literals)  # the likeliest to end
    sample = list(dict.fromkeys([smallest, *train]))[:SAMPLED_WHOLE]
    context.show("Timing whole formulas")
    seconds = _time_formulas(context, sample, SAMPLE_CAP_SHARE * limit)
    if sum(each < SAMPLE_CAP_SHARE * limit for each in seconds.values()) < min(RETRIED_WHOLE, len(sample)):
        retried = [each for each in sample if seconds.get(each, limit) >= SAMPLE_CAP_SHARE * limit][
            :RETRIED_WHOLE
        ]
        guess, seconds = limit, seconds | _time_formulas(context, retried, limit)
    else:  # where most runs were stopped, the typical formula is well beyond their cap
        mostly_stopped = 2 * sum(each == math.inf for each in seconds.values()) > len(seconds)
        guess = limit if mostly_stopped else 2 * SAMPLE_CAP_SHARE * limit
    solved = {each.digest: cost for each, cost in seconds.items() if cost < math.inf}
    satisfiable = solved.keys() & {run.digest for run in context.runner.table.runs if run.status == "SAT"}
    return Outlook(cutoff, solved, sorted(satisfiable), [guess] * (len(seconds) - len(solved)), context.now())


def _time_formulas(context: Context, formulas: Sequence[Instance], cap: float) -> dict[Instance, float]:
    """The seconds that each takes; infinite past the cap. The baseline stands in for a preset that fails."""
    setup, target = context.setup, context.setup.target
    pairs = list(islice(whole_pairs(context, formulas), len(formulas)))
    late = context.after_share(MAX_WHOLE_CUTOFF_SHARE)
    for policy in dict.fromkeys([*list(setup.presets)[:1], setup.baseline]):
        groups = ([pair.request(policy, cap * target.per_second, "validate")] for pair in pairs)
        runs = [run for [run] in context.runner.stream(groups, late)]
        if not any(run.failure for run in runs):
            break
    costs = ((run.cost + target.floor) / target.per_second if run.solved else math.inf for run in runs)
    return dict(zip(formulas, costs, strict=False))


def whole_pairs(context: Context, formulas: Sequence[Instance]) -> Iterator[Pair]:
    """Every comparison on whole training formulas has these seeds, so that a policy's runs serve them all."""
    return repetitions(formulas, "climb", context.setup.seed)


def whole_validation(
    context: Context, outlook: Outlook, priors: Mapping[str, float], block: int, to_beat: str | None = None
) -> Validation:
    """For comparing starts or finalists on the easier whole formulas."""
    setup, target = context.setup, context.setup.target
    return Validation(
        priors,
        Objective(setup.objective, outlook.cutoff * target.per_second, target.floor),
        context.runner,
        expected={digest: seconds * target.per_second for digest, seconds in outlook.solved.items()},
        noise=WHOLE_NOISE,
        prior_pairs=outlook.prior_pairs,
        block=block,
        to_beat=to_beat,
    )


def describe(outlook: Outlook, split: Split, affordable: float) -> str:
    if not affordable:
        return (
            "Whole formulas take too long for this budget to test a policy on them. The winner will be "
            "measured on held-out sub-problems only, and reported as an unconfirmed candidate."
        )
    held_out = len({each.unit for each in split.test})
    length = (
        f"A whole formula takes {'roughly' if outlook.guesses else 'about'} {outlook.mean_seconds:.2g} s."
    )
    if affordable >= min(held_out, ENOUGH_TESTED) and affordable >= MIN_INSTANCES:
        return f"{length} The budget can confirm the winner on whole, held-out formulas."
    reach = (
        "that may confirm a clear gain"
        if affordable >= MIN_INSTANCES
        else "that is probably too few to confirm a gain"
    )
    return f"{length} The budget can test about {affordable:.0f} held-out ones; {reach}. More --time would test more."
