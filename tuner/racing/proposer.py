"""Which policy to race next.

With dozens of parameters and a hundred trials, almost every point far from a good one is bad. So most proposals
are a local search around the leader, as in ParamILS (Hutter, Hoos, Leyton-Brown and Stützle 2009):

screen    several promising or untried changes are made at once, mostly for one run. `effects.py` tells their effects
          apart, so each run is evidence on them all, where a race of one change spends many runs on that alone
combined  the changes that have paid, on whichever leader they were tried, are made together
single    one parameter is changed
nudged    a few of the leader's numbers are moved a little

The rest keep exploring, since the leader may be the best policy of the wrong kind:

rival     the same moves, from the best policy of another kind. Some screening policies set out from there too
tpe       Optuna's TPE chooses, with some or none of the leader's values kept

A proposal depends only on the seed, the trial's number and the results so far.
"""

import random
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from search_spaces.space import Dimension, Point, Space, Value, allowed_point
from tuner.racing import tpe
from tuner.racing.constants import (
    EFFECTS_HISTORY,
    KEPT_BEST,
    MAX_ATTEMPTS,
    MAX_COMBINED,
    MAX_NUDGED,
    MAX_SCREENED,
    MIN_SCREENED,
    PAID,
    PROPOSAL_SHARES,
    RIVAL_SHARE,
    RIVALS,
    SCREENING_ATTEMPTS,
    TPE_HISTORY,
    TPE_SHARES_KEPT,
    UNTRIED_SHARE,
)
from tuner.racing.effects import OUTSIDE, Effects, Observation, Reals
from tuner.support.seeds import derive

Change = tuple[str, Value]


class Proposal(NamedTuple):
    point: Point
    brief: bool  # whether it is made to learn from more than to win, so that its race is soon given up


class Proposer:
    def __init__(
        self,
        space: Space,
        seed: int,
        avoided: Mapping[Change, Value] | None = None,
        starts: Sequence[str] = (),
    ) -> None:
        """`avoided` has values that are never to be proposed, each with the value to take in its place.

        `starts` are as for `Effects`.
        """
        self._avoided = avoided or {}
        self._space, self._seed, self.effects = space, seed, Effects(space, starts)
        self._kind_names = space.structural[:2]  # the parameters that say of which kind a policy is
        self._history: Sequence[Observation] = []
        self._tried: set[Change] = set()
        self._best_first: list[Point] = []
        self._source = random.Random()

    def learn(self, history: Sequence[Observation], noise: float) -> None:
        """Take in the results so far. `noise` is the standard deviation of a run's log cost."""
        self._history = [each for each in history if OUTSIDE not in each.point]
        self._best_first = [
            each.point for each in sorted(self._history, key=lambda each: each.score + each.error)
        ]
        self._tried = {item for each in self._history for item in each.point.items()}
        self.effects.fit(recent_and_best(history, EFFECTS_HISTORY), noise)

    def propose(self, number: int, leader: Point | None, seen: Container[str]) -> Proposal | None:
        """An allowed point whose policy has not been seen. None if the space seems to have no more."""
        self._source = random.Random(derive("propose", self._seed, number))
        [kind] = self._source.choices(list(PROPOSAL_SHARES), list(PROPOSAL_SHARES.values()))
        found = self._first_new(self._candidates(kind, leader or next(iter(self._best_first), None)), seen)
        return found and Proposal(found[1], kind == "screen" and found[0] < SCREENING_ATTEMPTS)

    def screen(self, number: int, guess: Point, seen: Container[str]) -> Point | None:
        """The same, but always of the kind `screen`."""
        self._source = random.Random(derive("propose", self._seed, number))
        found = self._first_new(self._candidates("screen", guess), seen)
        return found and found[1]

    def best_guess(self, start: Point | None, margin: float = PAID) -> Point:
        """That point, or else the best so far, with every change that is estimated to gain this much in log cost."""
        mean = self.effects.mean
        point = start or next(iter(self._best_first), None) or allowed_point(self._space, "the space")
        for _ in range(2):  # the second round is for the parameters that the first brings into play
            for change in self._best_changes(point, mean, -margin, exact=True):
                changed = self._apply(point, [change])
                if self._space.allows(changed) and self.effects.between(mean, point, changed) < -margin:
                    point = changed
        return point

    def _first_new(self, points: Iterator[Point], seen: Container[str]) -> tuple[int, Point] | None:
        """With its place among them."""
        for place, point in enumerate(points):
            point = self._apply(
                point, [(name, self._avoided.get((name, value), value)) for name, value in point.items()]
            )
            if self._space.allows(point) and self._space.render(point) not in seen:
                return place, point
        return None

    def _candidates(self, kind: str, leader: Point | None) -> Iterator[Point]:
        """Those of this kind; should they all have been seen, single changes; then any points."""
        moves: dict[str, Callable[[Point], Iterator[Point]]] = {
            "screen": self._screen,
            "combined": self._combined,
            "single": self._single,
            "nudged": self._nudged,
            "rival": self._rival,
            "tpe": self._tpe,
        }
        if leader is None:
            yield from self._tpe({})
        else:
            yield from moves[kind](leader)
            yield from self._single(leader)
        for _ in range(MAX_ATTEMPTS):
            yield self._space.point(lambda _, dimension: dimension.draw(self._source))

    def _screen(self, base: Point) -> Iterator[Point]:
        for _ in range(SCREENING_ATTEMPTS):
            effects, count = self._draw(), self._source.randint(MIN_SCREENED, MAX_SCREENED)
            point = self._apply(base, self._best_changes(base, effects, 0)[:count])
            if self._source.random() < RIVAL_SHARE and (rival := self._rival_ahead_of(point, base, effects)):
                yield rival
                continue
            if self._source.random() < UNTRIED_SHARE:
                point = self._apply(point, self._untried(point))
            if brought_in := point.keys() - base.keys():
                further = self._best_changes(point, effects, 0)
                point = self._apply(point, [change for change in further if change[0] in brought_in])
            yield point

    def _rival_ahead_of(self, point: Point, leader: Point, effects: Reals) -> Point | None:
        """A policy of another kind than the leader's, changed as these effects suggest, if it then beats that point.

        A change of kind seldom pays by itself, since the new kind's numbers are not tuned yet.
        """

        def changed(rival: Point) -> Point:
            changes = self._best_changes(rival, effects, 0, kept=self._kind_names)
            return self._apply(rival, changes[:MAX_SCREENED])

        def gap(rival: Point) -> float:
            return self.effects.between(effects, point, rival)

        best = min(map(changed, self._rivals(leader)), key=gap, default=None)
        return best if best and gap(best) < 0 else None

    def _untried(self, base: Point) -> list[Change]:
        """One choice that no policy has had, if there is any. The model may expect too little of it ever to draw it."""
        choices = ((name, value) for name in base for value in self._space.dimensions[name].options)
        untried = [each for each in choices if each not in self._tried and each not in self._avoided]
        return self._source.sample(untried, min(len(untried), 1))

    def _combined(self, base: Point) -> Iterator[Point]:
        changes = self._best_changes(base, self.effects.mean, -PAID)[: self._source.randint(2, MAX_COMBINED)]
        for count in range(len(changes), 0, -1):
            yield self._apply(base, changes[:count])

    def _single(self, base: Point) -> Iterator[Point]:
        for change, _ in self._ranked_changes(base, self._draw()):
            yield self._apply(base, [change])

    def _nudged(self, base: Point) -> Iterator[Point]:
        dimensions = self._space.dimensions
        numbers = [name for name in base if not dimensions[name].options]
        moved = self._source.sample(numbers, min(len(numbers), MAX_NUDGED))
        yield self._apply(base, [(name, dimensions[name].near(base[name], self._source)) for name in moved])

    def _rival(self, leader: Point) -> Iterator[Point]:
        """A rival's numbers may never have been tuned, so half the time TPE chooses them afresh."""
        if rivals := self._rivals(leader):
            rival = self._source.choice(rivals)
            if self._source.random() < 0.5:
                yield self._suggest(
                    {name: value for name, value in rival.items() if self._space.dimensions[name].options}
                )
            yield from self._combined(rival)
            yield from self._single(rival)

    def _rivals(self, leader: Point) -> list[Point]:
        """The best policy of each of the best few other kinds that are not avoided."""
        best_of_kind: dict[tuple[Change, ...], Point] = {}
        for point in (leader, *self._best_first):
            best_of_kind.setdefault(
                tuple((name, point[name]) for name in self._kind_names if name in point), point
            )
        return [
            point
            for kind, point in list(best_of_kind.items())[1:]
            if all(self._avoided.get((name, value), value) == value for name, value in kind)
        ][:RIVALS]

    def _tpe(self, leader: Point) -> Iterator[Point]:
        share = self._source.choice(TPE_SHARES_KEPT)
        yield self._suggest({name: value for name, value in leader.items() if self._source.random() < share})

    def _suggest(self, fixed: Point) -> Point:
        return tpe.suggest(
            self._space, recent_and_best(self._history, TPE_HISTORY), fixed, self._source.getrandbits(31)
        )

    def _draw(self) -> Reals:
        return self.effects.draw(self._source.getrandbits(31))

    def _best_changes(
        self, base: Point, effects: Reals, below: float, exact: bool = False, kept: Container[str] = ()
    ) -> list[Change]:
        """Each parameter's best change, if it moves the log cost by less than this; the best first."""
        best: dict[str, Value] = {}
        for (name, value), effect in self._ranked_changes(base, effects, exact, kept):
            if effect < below:
                best.setdefault(name, value)
        return list(best.items())

    def _ranked_changes(
        self, base: Point, effects: Reals, exact: bool = False, kept: Container[str] = ()
    ) -> list[tuple[Change, float]]:
        """Changes to one parameter that is not `kept`, each with its effect; the best first.

        Ranges are sampled, unless `exact`.
        """
        changes = []
        for name, old in (each for each in base.items() if each[0] not in kept):
            values = self.effects.landmarks(name) if exact else self._some_values(name, old)
            for new in (each for each in values if each != old and (name, each) not in self._avoided):
                structural = name in self._space.structural
                changed = self._apply(base, [(name, new)]) if structural else base | {name: new}
                changes.append(((name, new), self.effects.between(effects, base, changed)))
        return sorted(changes, key=lambda each: each[1])

    def _some_values(self, name: str, old: Value) -> list[Value]:
        dimension = self._space.dimensions[name]
        return dimension.options or [dimension.near(old, self._source), dimension.draw(self._source)]

    def _apply(self, base: Point, changes: Sequence[Change]) -> Point:
        """A parameter that the changes bring into play takes its value from the best policy that had it."""
        values = base | dict(changes)

        def choose(name: str, dimension: Dimension) -> Value:
            known = next((point[name] for point in (values, *self._best_first) if name in point), None)
            return dimension.usual if known is None else known

        return self._space.point(choose)


def recent_and_best(history: Sequence[Observation], count: int) -> list[Observation]:
    older, latest = history[: KEPT_BEST - count], history[KEPT_BEST - count :]
    return [*sorted(older, key=lambda each: each.score + each.error)[:KEPT_BEST], *latest]
