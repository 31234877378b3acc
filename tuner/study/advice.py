"""What it would take to settle a study that has not proved a gain: more time, or more formulas."""

import math
import shlex
from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, variance

from tuner.evaluation.holdout import matches_of
from tuner.evaluation.speedup import MIN_INSTANCES, MIN_UNITS, t_quantile
from tuner.families.split import HELD_OUT_SHARE
from tuner.results.figures import IMPROVED, KEPT, ToSettle
from tuner.runs.run import Run
from tuner.search.constants import CAP_GROWTH, ENOUGH_FORMULAS, SUITED_RUNS, WORTHWHILE_GAIN
from tuner.study.budget import rounded_up, suited_seconds
from tuner.study.phases import Findings
from tuner.targets import cutting

# Runs that just suffice for the estimated gain prove it half of the time. So many times as many do in four of five.
MARGIN = 2
MOST_FACTOR = 100  # a gain that needs a test more times as long as this is too small to be worth proving


def to_settle(findings: Findings) -> ToSettle | None:
    """None if a gain is proven, if enough runs have shown none, or if more time would change nothing."""
    context, verdict, evidence = findings.context, findings.verdict, findings.verdict.evidence
    is_whole = evidence is not None and evidence.basis != "subproblems"
    is_measured = is_whole and evidence is not None and evidence.speedup_low is not None
    has_searched = findings.searched.summary.exhausted or len(context.runner.table.runs) >= SUITED_RUNS / 2
    if verdict.word == IMPROVED or (is_measured and verdict.word == KEPT and has_searched):
        return None
    if not findings.sides.test or (context.setup.cutoff and not verdict.comparisons):
        return None
    if verdict.candidate is None and verdict.comparisons:  # the space holds no other sound policy
        return None
    spent = context.now()
    suited = suited_seconds(_run_seconds(context.runner.table.runs) or spent, context.runner.workers.count)
    if not is_measured or not has_searched:
        return _more_time(findings, spent + max(suited, spent))
    factor, designs = _needed(findings)
    if factor is None:
        return ToSettle(formulas=designs)
    return _more_time(findings, spent * (1 + max(factor, 1))) if factor <= MOST_FACTOR else None


def _run_seconds(runs: Iterable[Run]) -> float:
    """The mean over the whole formulas that were tried. An unsolved one counts as a few times its longest run."""
    by_formula = defaultdict[str, list[Run]](list)
    for run in (run for run in runs if run.digest == run.whole_digest and run.phase != cutting.PHASE):
        by_formula[run.digest].append(run)
    means = [
        fmean([run.seconds for run in own if run.solved] or [CAP_GROWTH * max(run.seconds for run in own)])
        for own in by_formula.values()
    ]
    return fmean(means) if means else 0.0


def _more_time(findings: Findings, seconds: float) -> ToSettle:
    setup, time = findings.context.setup, rounded_up(seconds)
    if setup.arguments is None:
        return ToSettle(seconds=time)
    words = ["tune", *setup.arguments, f"--out={findings.context.study.folder}", "--time", f"{time:.0f}"]
    return ToSettle(seconds=time, command=shlex.join(words))


def _needed(findings: Findings) -> tuple[float | None, int]:
    """The factor by which the test must grow to prove a gain of the measured size, and the designs that it needs.

    More seeds remove only the noise of the runs, and not the differences between designs. So the factor is None if
    the held-out designs are too few.
    """
    measured, verdict, held_out = (
        findings.measured,
        findings.verdict,
        {each.unit for each in findings.sides.test},
    )
    assert verdict.evidence
    gains = defaultdict[str, list[float]](list)
    for match in matches_of(measured.results, findings.context.setup.baseline, verdict.evidence.policy):
        gains[match.unit].append(
            math.log(measured.objective.value(match.baseline) / measured.objective.value(match.policy))
        )
    between, within = _variances(list(gains.values()))
    if len(held_out) < MIN_INSTANCES:  # the interval is then over seeds
        between = 0.0
    gain = max(math.log(verdict.evidence.speedup), WORTHWHILE_GAIN)
    allowed = (
        gain / t_quantile(max(len(held_out), MIN_UNITS), verdict.look + 1)
    ) ** 2  # as a variance of the mean
    left = allowed - between / len(held_out)
    designs = MARGIN * between * (t_quantile(ENOUGH_FORMULAS, 1) / gain) ** 2
    family = int(rounded_up(max(designs, 2 * len(held_out)) / HELD_OUT_SHARE))
    return MARGIN * within / left / verdict.evidence.pairs if left > 0 else None, family


def _variances(groups: Sequence[Sequence[float]]) -> tuple[float, float]:
    """Between the groups' true means, and within a group. Without repeats, all is put down to the second."""
    observed = variance(list(map(fmean, groups))) if len(groups) > 1 else 0.0
    within = fmean([variance(each) for each in groups if len(each) > 1] or [observed])
    return max(observed - within * fmean(1 / len(each) for each in groups), 0.0), within
