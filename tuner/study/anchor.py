"""The anchor: the start that does best on whole formulas, from which a search on sub-problems sets out.

The starts differ widely, and sub-problems misjudge wide differences. A heuristic that is quick off the mark wins
there and loses on the whole, and a technique that pays only in a long run shows nothing. So the starts, the
baseline among them, are compared on a few of the easier whole formulas, and sub-problems are left to judge
changes from the best of them. A few runs are noisy, so a specialist must win them clearly to be chosen.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from search_spaces.description import INPROCESSING
from search_spaces.space import Space, Value
from tuner.families.instance import Instance
from tuner.racing.constants import (
    ANCHOR_PAIRS,
    ANCHOR_SHARE,
    ANCHOR_SLACK,
    CLEARLY_WORSE,
    LATER_PRESET_HANDICAP,
)
from tuner.racing.validation import Ranking
from tuner.study.context import Context
from tuner.study.outlook import Outlook, whole_pairs, whole_validation


@dataclass(frozen=True)
class Anchor:
    # Each start's log cost over the baseline's on whole formulas; the best comes first.
    scores: dict[str, float]
    runs: dict[str, int]  # that each rests on

    @property
    def policy(self) -> str:
        return next(iter(self.scores))

    def avoided(self, space: Space) -> dict[tuple[str, Value], Value]:
        """The choices that whole formulas have ruled out, each with the anchor's own.

        Above all, those in which a clearly worse start differs from the anchor. On sub-problems they might look
        good again, and the search would walk back to a policy that has lost.
        """
        own = space.locate(self.policy) or {}
        worse = {
            policy: score > self.scores[self.policy] + CLEARLY_WORSE for policy, score in self.scores.items()
        }
        points = {policy: (space.locate(policy) or {}).items() for policy in self.scores}
        cleared = {item for policy in self.scores if not worse[policy] for item in points[policy]}
        suspects = {item for policy in self.scores if worse[policy] for item in points[policy]} - cleared
        suspects |= self._idle_inprocessing(space)
        return {
            (name, value): own[name]
            for name, value in suspects
            if name in own and space.dimensions[name].options
        }

    def _idle_inprocessing(self, space: Space) -> set[tuple[str, Value]]:
        """Every inprocessing choice, if the starts that change inprocessing gained nothing on whole formulas.

        Less inprocessing nearly always wins a short run, so the search would switch it off by one flag or another.
        """
        dimensions = {
            name: each
            for name, each in space.dimensions.items()
            if getattr(each, "topic", "") == INPROCESSING
        }
        defaults = space.locate("") or {} if dimensions else {}
        scores = [
            score
            for policy, score in self.scores.items()
            if any(name in dimensions for name, _ in (space.locate(policy) or {}).items() - defaults.items())
        ]
        if not scores or min(scores) < 0:
            return set()
        return {(name, value) for name, each in dimensions.items() for value in each.options}


def choose_anchor(context: Context, outlook: Outlook, formulas: Sequence[Instance]) -> Anchor | None:
    """None if there is no whole formula to compare on, or no time."""
    setup = context.setup
    favourites = dict.fromkeys([*list(setup.presets)[:1], *context.own_starts, setup.baseline], 0.0)
    starts = favourites | {
        policy: LATER_PRESET_HANDICAP for policy in setup.presets if policy not in favourites
    }
    if not formulas:
        return None
    if context.worker_seconds:  # as many as one round has time for
        run_seconds = ANCHOR_SLACK * outlook.solved[formulas[0].digest]
        affordable = int(ANCHOR_SHARE * context.worker_seconds / run_seconds)
        starts = dict(islice(starts.items(), max(affordable, len(favourites))))
    context.show("Comparing the starts on whole formulas")
    late = context.after_share(ANCHOR_SHARE)

    def rank(priors: Mapping[str, float]) -> Ranking:
        pairs = islice(whole_pairs(context, formulas), ANCHOR_PAIRS)
        return whole_validation(context, outlook, priors, block=1).run(pairs, len(formulas), late)

    ranking = rank(starts)
    if not ranking.measured:  # the first round was cut short, so only the starts whose runs ended are ranked
        first = next(whole_pairs(context, formulas))
        ended = {
            run.policy
            for run in context.runner.table.runs
            if (run.digest, run.seed) == (first.instance.digest, first.seed)
        }
        if setup.baseline in ended:
            ranking = rank({policy: prior for policy, prior in starts.items() if policy in ended})
    if not ranking.measured:
        return None
    return Anchor(
        {policy: score - ranking.scores[setup.baseline] for policy, score in ranking.scores.items()},
        ranking.runs,
    )
