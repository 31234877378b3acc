"""Sub-problems in place of formulas that are too hard to compare many policies on. See `study/subproblems.py`.

Only the costs come from sub-problems. The features are the whole formula's, as they are when predicting.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from tuner.evaluation.pairs import Pair, repetitions
from tuner.families.instance import Instance
from tuner.runs.runner import Stream
from tuner.runs.table import RunTable
from tuner.search.constants import MIN_SUBPROBLEM_SECONDS, WORTH_CUTTING
from tuner.selector.training.experiments import CAP_FACTOR
from tuner.study.subproblems import Pool, find_subproblems
from tuner.support.sequences import interleave

SURVEYED = 3  # formulas of a family that decide whether it is hard
MIN_SUBPROBLEMS = 12  # a family with fewer formulas gets several from each


def longest_easy_run(cutoff: float) -> float:
    """In seconds. A longer run of the baseline leaves no room below the cutoff to measure slower policies."""
    return min(cutoff, max(cutoff / CAP_FACTOR, WORTH_CUTTING * MIN_SUBPROBLEM_SECONDS))


def find_hard(stream: Stream, pairs: Mapping[str, Iterable[Pair]], baseline: str, cap: float) -> list[str]:
    """The families of which the baseline fails on most of the first few formulas."""
    turns = _in_turns({family: islice(each, SURVEYED) for family, each in pairs.items()})
    groups = ([pair.request(baseline, cap, "survey")] for _, pair in turns)
    votes = dict.fromkeys(pairs, 0)
    for [run], (family, _) in zip(stream(groups), turns, strict=False):
        votes[family] += -1 if run.solved else 1
    return [family for family, vote in votes.items() if vote > 0]


def cut_families(
    stream: Stream,
    table: RunTable,
    families: Mapping[str, Sequence[Instance]],
    pools: Iterable[Pool],
    longest: float,
    seed: int,
) -> dict[str, list[Instance]]:
    """Sub-problems of as many formulas as time allows. Those in the studies' `pools` are not cut again."""
    known: defaultdict[str, list[tuple[int, ...]]] = defaultdict(list)
    for digest, cube in (member for pool in pools if pool.seconds <= longest for member in pool.members):
        known[digest].append(tuple(cube))
    turns = _in_turns(
        {
            family: islice(repetitions(formulas, "cut", seed), max(len(formulas), MIN_SUBPROBLEMS))
            for family, formulas in families.items()
        }
    )
    missing = [pair for _, pair in turns if pair.repetition >= len(known[pair.instance.digest])]
    for each in find_subproblems(missing, longest / WORTH_CUTTING, stream, table):
        known[each.whole.digest].append(each.cube)
    found: dict[str, list[Instance]] = {family: [] for family in families}
    for family, pair in turns:
        if pair.repetition < len(cubes := known[pair.instance.digest]):
            found[family].append(pair.instance.restricted(cubes[pair.repetition]))
    return {family: list(dict.fromkeys(parts)) for family, parts in found.items() if parts}


def _in_turns(pairs: Mapping[str, Iterable[Pair]]) -> list[tuple[str, Pair]]:
    return interleave([(family, pair) for pair in each] for family, each in pairs.items())
