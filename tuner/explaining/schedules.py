"""A policy's first restart intervals, for the report."""

import math
from collections.abc import Sequence
from itertools import pairwise

from solver.api import intervals
from solver.policies.parameters import BY_GLUE, RULE
from solver.policies.policy import JOINT, Policy
from solver.problem import prepare
from solver.search import TICKS_PER_SECOND, Search
from tuner.explaining.steps import options_of
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.targets.builtin import BuiltIn
from tuner.targets.target import Target

COUNT = 100
LEAST_SECONDS, MOST_LITERALS = 0.5, 2_000_000  # for watching a run


def schedule_of(
    target: Target, policy: str, instances: Sequence[Instance], runs: Sequence[Run] = (), seconds: float = 0
) -> list[int] | None:
    """None if it is not known. One that depends on the search is watched for up to so many seconds.

    That is on the formula with the most conflicts in these runs, where it is likeliest to restart often enough.
    """
    if not isinstance(target, BuiltIn):
        return _minisat(policy) if target.name == "minisat" and JOINT not in policy else None
    parsed = Policy.parse(policy)
    if parsed.kind not in (*BY_GLUE, RULE) and parsed.values["scope"] == "global" and not parsed.partners:
        return intervals(parsed, COUNT)
    conflicts = {run.digest: run.conflicts or 0 for run in sorted(runs, key=lambda run: run.conflicts or 0)}
    if not (small := [each for each in instances if each.literals <= MOST_LITERALS]):
        return None
    formula = max(small, key=lambda each: conflicts.get(each.digest, 0)).read()
    search = Search(prepare(formula, None), parsed, 0, trace=True, rule=target.rule)
    ticks = int(max(seconds, LEAST_SECONDS) * TICKS_PER_SECOND)
    search.advance(ticks=ticks, interrupted=lambda: search.state.restarts.count >= COUNT)
    return [int(after - before) for before, after in pairwise([0, *search.trace()["conflicts"][:COUNT]])]


def _minisat(flags: str) -> list[int] | None:
    """In MiniSat's Luby sequence, -rinc is the base: each 2^k of the usual sequence becomes base^k."""
    options = {name: words[-1].partition("=")[2] for name, words in options_of(flags).items()}
    try:
        first, base = float(options.get("-rfirst", 100)), float(options.get("-rinc", 2))
        powers = range(COUNT) if "-no-luby" in options else map(math.log2, intervals("luby:unit=1", COUNT))
        return [int(interval) for power in powers if (interval := first * base**power) < 1e9]
    except (ValueError, OverflowError):
        return None
