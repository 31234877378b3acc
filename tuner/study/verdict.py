"""What to deliver, once the test has been made.

The candidate is `improved` if its whole interval lies above 1, on whole formulas and seeds that played no part in
choosing it. It is `likely` if the races and the test together make a gain likely. Otherwise the baseline is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import speedup_over
from tuner.families.instance import Instance
from tuner.results.figures import IMPROVED, KEPT, LIKELY
from tuner.search.standings import Standings
from tuner.study.choosing import Choice
from tuner.study.context import Context
from tuner.study.measuring import Measured
from tuner.study.searching import Searched


@dataclass(frozen=True, kw_only=True)
class Verdict:
    word: str
    policy: str  # to deliver
    candidate: str | None
    evidence: Evidence | None  # of the candidate over the baseline
    preset: str | None
    look: int  # how many chances of a false `improved` these held-out formulas have given, with this one
    comparisons: int  # the runs that solved a formula in the races and the test


def judge(
    context: Context, choice: Choice, searched: Searched, measured: Measured, held_out: Sequence[Instance]
) -> Verdict:
    """A candidate that the test proves worse than another policy gives way to that.

    One that it shows to gain nothing gives way to the best start, if that is likely to gain. The held-out formulas
    have then had a say in the choice, so the interval counts it as a further look.
    """
    baseline, candidate = context.setup.baseline, choice.candidate
    look, whole_runs = 1 + _earlier_looks(context, held_out), [] if measured.on_subproblems else measured.runs
    standings = choice.after_test(whole_runs)
    others = (searched.single, searched.portfolio, choice.preset)
    for other in standings.ranked({each for each in others if each is not None} - {baseline, candidate}):
        if candidate is not None and other in choice.sound and standings.is_likely_better(other, candidate):
            over = speedup_over(measured.results, candidate, other, measured.objective)
            if over and (over.speedup_low or 0) > 1:
                candidate, look = other, look + 1
    word, evidence = _judge_one(baseline, candidate, standings, measured, look)
    starts = standings.ranked(each for each in choice.sound if each not in choice.field.origins)
    if word == KEPT and starts[0] != candidate and standings.is_likely_better(starts[0], baseline):
        candidate, look = starts[0], look + 1
        word, evidence = _judge_one(baseline, candidate, standings, measured, look)
    return Verdict(
        word=word,
        policy=baseline if word == KEPT or candidate is None else candidate,
        candidate=candidate,
        evidence=evidence,
        preset=choice.preset,
        look=look,
        comparisons=sum(run.solved for run in (*choice.runs, *whole_runs)),
    )


def _judge_one(
    baseline: str, policy: str | None, standings: Standings, measured: Measured, look: int
) -> tuple[str, Evidence | None]:
    if policy is None:
        return KEPT, None
    evidence = speedup_over(measured.results, baseline, policy, measured.objective, look)
    is_proven = evidence and evidence.basis != "subproblems" and (evidence.speedup_low or 0) > 1
    if is_proven and standings.chance_of_gain(policy, baseline, margin=0) > 1 / 2:
        return IMPROVED, evidence
    return LIKELY if standings.is_likely_better(policy, baseline) else KEPT, evidence


def _earlier_looks(context: Context, held_out: Sequence[Instance]) -> int:
    """The earlier tests on these formulas that could have proved a gain, and did not."""
    names = {each.name for each in held_out}
    return sum(
        not names.isdisjoint(outcome["test"])
        and outcome["verdict"] != IMPROVED
        and outcome["candidate"]["speedup_low"] is not None
        and outcome["candidate"]["basis"] != "subproblems"
        for outcome in context.study.verdicts
    )
