"""What each parameter's value is worth, as far as the runs so far can tell.

One run is too noisy to judge a change, but the same change recurs in many policies. So a run's log cost is
modelled as its instance's difficulty plus an effect for each step that its policy takes away from the usual values,
by Bayesian linear regression. An unordered choice is one step. Along a range, or ordered choices, the steps add
up, so neighbouring values are alike. A step is expected to lose a little, as defaults are chosen with care. The
steps of a start are not, and those of an earlier winner or of the space's first start are expected to gain.

Most steps hardly matter and a few matter much, so the prior has heavy tails (Student's t, fitted by expectation
maximisation). Drawing effects at random from the posterior (Thompson sampling) favours changes that have paid and
changes that are untried.

Instances differ widely in noise: a satisfiable one may be solved ten times sooner by luck. So each has its own
variance, and the runs on a noisy one count for less.
"""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from search_spaces.space import Dimension, Point, Space, Value
from tuner.racing.constants import (
    DRAW_SCALE,
    EXPECTED_LOSS,
    FIRST_WIDENING,
    INSTANCE_PRIOR_RUNS,
    INTERACTION_DEVIATION,
    KNOTS,
    LARGE_STEP_DEVIATION,
    NOISE_PRIOR_RUNS,
    PRIOR_FREEDOM,
    PRIOR_ROUNDS,
    START_DEVIATION,
    STEP_DEVIATION,
    UNSOUND_PENALTY,
    USUAL_NOISE,
)

Reals = NDArray[np.float64]
LogCosts = Sequence[tuple[int, float]]  # for each run, a number for its instance and the log of its cost
OUTSIDE = ""  # no parameter has this name
# In a search on sub-problems, the instance's number for the starts' scores on whole formulas.
WHOLE_FORMULAS = -1
_BLAS = ThreadpoolController()  # kept to one thread: idle ones would spin on the cores that the runs need


@dataclass(frozen=True)
class Observation:
    point: Point
    score: float
    error: float  # the standard error of the score
    log_costs: LogCosts = ()


def observations(
    locate: Callable[[str], Point | None],
    scores: Mapping[str, float],
    log_costs: Mapping[str, LogCosts],
    noise: float,
    unsound: Container[str],
) -> list[Observation]:
    """For the models to learn from; a copy, which later runs do not change.

    The runs of an unsound policy count as slow, however fast they were.
    """
    return [
        Observation(
            point,
            scores[policy],
            noise / math.sqrt(max(len(runs), 1)),
            [(number, value + UNSOUND_PENALTY) for number, value in runs]
            if policy in unsound
            else list(runs),
        )
        for policy, runs in log_costs.items()
        if (point := locate(policy)) is not None
    ]


def as_log_costs(scores: Mapping[str, tuple[float, int]]) -> dict[str, list[tuple[int, float]]]:
    """Scores on whole formulas, each with the runs that it rests on, as so many runs on one further instance."""
    return {policy: [(WHOLE_FORMULAS, score)] * runs for policy, (score, runs) in scores.items()}


def outside(policy: str) -> Point:
    """Stands for a policy that is no point of the space. It has one effect, of its own."""
    return {OUTSIDE: policy}


class Effects:
    def __init__(self, space: Space, starts: Sequence[str] = ()) -> None:
        """`starts` are policies that are likely to be good, besides the space's own.

        Every policy outside the space that observations will have must be among them.
        """
        given = [space.locate(policy) or outside(policy) for policy in dict.fromkeys(starts)]
        others = [point[OUTSIDE] for point in given if OUTSIDE in point]
        self._steps = {name: _Steps(each, _origin(space, name)) for name, each in space.dimensions.items()}
        self._steps[OUTSIDE] = _Steps(Dimension(choices=[False, *others], digits=None), False)
        ends = list(accumulate((each.count for each in self._steps.values()), initial=0))
        self._columns = {name: slice(*span) for name, span in zip(self._steps, pairwise(ends), strict=True)}
        self._prior_mean, deviations = np.full(ends[-1], EXPECTED_LOSS), np.full(ends[-1], STEP_DEVIATION)
        for name, dimension in space.dimensions.items():
            if name in space.structural or not dimension.options:
                deviations[self._columns[name]] = LARGE_STEP_DEVIATION
        self._rows: dict[tuple[tuple[str, Value], ...], Reals] = {}
        presets = list(space.starts.values())
        for start in [*presets[1:], *given, *presets[:1]]:
            if (taken := self._row(start) > 0.5).any():
                self._prior_mean[taken] = 0 if start in presets[1:] or OUTSIDE in start else -EXPECTED_LOSS
                deviations[taken] = np.maximum(deviations[taken], START_DEVIATION / math.sqrt(taken.sum()))
        self._prior_variances = deviations**2
        self.fit([], USUAL_NOISE)

    def fit(self, observations: Sequence[Observation], noise: float) -> None:
        """Takes a run's log cost to have the standard deviation `noise`.

        Sets `mean`, the estimate of every effect; `difficulties`, the log cost of the usual values on each instance;
        and `noise`, as these runs show it.
        """
        self.mean, variances = self._prior_mean, self._prior_variances
        self._covariance, self.difficulties, self.noise = np.diag(variances), dict[int, float](), noise
        if not (observations := [each for each in observations if each.log_costs]):
            return
        with _BLAS.limit(limits=1):
            runs = _Runs(observations, np.array([self._row(each.point) for each in observations]), noise)
            variances = FIRST_WIDENING * variances
            for _ in range(PRIOR_ROUNDS):
                information, evidence = runs.normal_equations()
                self._covariance = np.linalg.inv(information + np.diag(1 / variances))
                self.mean = self._covariance @ (evidence + self._prior_mean / variances)
                squares = (self.mean - self._prior_mean) ** 2 + self._covariance.diagonal()
                variances = (PRIOR_FREEDOM * self._prior_variances + squares) / (PRIOR_FREEDOM + 1)
                self.difficulties, residuals = runs.left_over(self.mean)
                self.noise = runs.measure_noise(residuals, float(np.sum(information * self._covariance)))

    def of(self, point: Point) -> float:
        """Its estimated log cost over that of the usual values."""
        return round(float(np.einsum("i,i", self._row(point), self.mean)), 9)

    def landmarks(self, name: str) -> list[Value]:
        """The values of a parameter among which the model finds its best: its choices, or the ends of its steps."""
        return self._steps[name].landmarks

    def draw(self, seed: int) -> Reals:
        """Effects from the posterior, drawn a little nearer to its mean."""
        normal = np.random.default_rng(seed).normal(size=len(self.mean))
        with _BLAS.limit(limits=1):
            return np.asarray(self.mean + DRAW_SCALE * np.linalg.cholesky(self._covariance) @ normal)

    def between(self, effects: Reals, old: Point, new: Point) -> float:
        """By how much the log cost moves. Rounded, so that the last bits of the algebra never break a tie."""
        return round(float(np.einsum("i,i", self._difference(old, new), effects)), 9)

    def deviation(self, old: Point, new: Point) -> float:
        """The posterior's standard deviation of that."""
        change = self._difference(old, new)
        return round(math.sqrt(max(float(np.einsum("i,ij,j", change, self._covariance, change)), 0)), 9)

    def _difference(self, old: Point, new: Point) -> Reals:
        change = np.zeros(len(self._prior_mean))
        for point, other, sign in ((new, old, 1), (old, new, -1)):
            for name, value in point.items() - other.items():
                change[self._columns[name]] += sign * self._steps[name].to(value)
        return change

    def _row(self, point: Point) -> Reals:
        if (key := tuple(point.items())) not in self._rows:
            self._rows[key] = self._difference({}, point)
        return self._rows[key]


class _Runs:
    """The observations as arrays. `inputs` has a row of steps for each policy."""

    def __init__(self, observations: Sequence[Observation], inputs: Reals, noise: float) -> None:
        lengths = np.array([len(each.log_costs) for each in observations])
        numbers, self._values = np.array([run for each in observations for run in each.log_costs]).T
        self._numbers, self._instances = np.unique(numbers.astype(int), return_inverse=True)
        self._inputs, self._policies = inputs, np.repeat(np.arange(len(observations)), lengths)
        # A policy's runs share whatever the sum of effects misses about it, so each further one tells less.
        self._shared, self._noise = np.repeat(lengths * INTERACTION_DEVIATION**2, lengths), noise
        self._weights = 1 / (noise**2 + self._shared)

    def normal_equations(self) -> tuple[Reals, Reals]:
        """Of weighted least squares, with the instances' difficulties solved for and substituted."""
        inputs, cells = self._inputs, (self._policies, self._instances)
        weights, sums = np.zeros((2, len(inputs), len(self._numbers)))
        np.add.at(weights, cells, self._weights)
        np.add.at(sums, cells, self._weights * self._values)
        crossed = inputs.T @ weights
        shares = crossed / weights.sum(axis=0)
        information = (inputs.T * weights.sum(axis=1)) @ inputs - shares @ crossed.T
        return information, inputs.T @ sums.sum(axis=1) - shares @ sums.sum(axis=0)

    def left_over(self, effects: Reals) -> tuple[dict[int, float], Reals]:
        """What these effects do not explain: each instance's difficulty, and each run's residual."""
        rest = self._values - (self._inputs @ effects)[self._policies]
        means = np.bincount(self._instances, self._weights * rest) / np.bincount(
            self._instances, self._weights
        )
        return dict(zip(self._numbers.tolist(), means.tolist(), strict=True)), rest - means[self._instances]

    def measure_noise(self, residuals: Reals, fitted: float) -> float:
        """Over all the runs, given how many effects were `fitted` to them. Noisier instances then weigh less."""
        squares, freedom = np.bincount(self._instances, residuals**2), np.bincount(self._instances) - 1.0
        freedom *= 1 - fitted / max(freedom.sum(), 1)
        pooled = (squares.sum() + NOISE_PRIOR_RUNS * USUAL_NOISE**2) / (freedom.sum() + NOISE_PRIOR_RUNS)
        own = (squares + INSTANCE_PRIOR_RUNS * pooled) / (freedom + INSTANCE_PRIOR_RUNS)
        # None weighs more for being steady, since the policy must serve the others too. And where whole formulas
        # contradict the sub-problems, that is no sign of noise.
        excess = np.where(self._numbers == WHOLE_FORMULAS, 1, np.maximum(own / pooled, 1))
        self._weights = 1 / (self._noise**2 * excess[self._instances] + self._shared)
        return math.sqrt(pooled)


def _origin(space: Space, name: str) -> Value:
    """Where a parameter's steps begin: at the solver's default, or else at the first start that sets it."""
    dimension = space.dimensions[name]
    if getattr(dimension, "default", None) is not None:
        return dimension.usual
    return next((start[name] for start in space.starts.values() if name in start), dimension.usual)


class _Steps:
    """The steps that lead from one parameter's usual value to its others."""

    def __init__(self, dimension: Dimension, usual: Value) -> None:
        self._dimension, self._known = dimension, dict[Value, Reals]()
        self._spans = list(_spans(dimension, self._place(dimension, usual)))
        self.count = len(self._spans)
        self.landmarks = dimension.options or [usual, *(self._value(end) for _, end in self._spans)]

    def to(self, value: Value) -> Reals:
        """How much of each step it takes to reach this value, from 0 to 1."""
        if value not in self._known:
            self._known[value] = self._shares(value)
        return self._known[value]

    def _shares(self, value: Value) -> Reals:
        place = self._place(self._dimension, value)
        if self._dimension.options and not self._dimension.ordered:
            return np.array([float(place == end) for _, end in self._spans])
        return np.array([min(max((place - start) / (end - start), 0), 1) for start, end in self._spans])

    def _value(self, place: float) -> Value:
        (low, high), share = self._dimension.bounds, place / (KNOTS - 1)
        return self._dimension.tidy(
            low * (high / low) ** share if self._dimension.log else low + share * (high - low)
        )

    @staticmethod
    def _place(dimension: Dimension, value: Value) -> float:
        """Among the choices, or from 0 to KNOTS - 1 along the range."""
        if dimension.options:
            return dimension.options.index(value)
        low, high, number = map(math.log if dimension.log else float, (*dimension.bounds, float(value)))
        return (KNOTS - 1) * (number - low) / (high - low) if high > low else 0.0


def _spans(dimension: Dimension, usual: float) -> Iterator[tuple[float, float]]:
    """Where each step starts and ends. They lead outwards from the usual place, and are about 1 long."""
    for end in (0, (len(dimension.options) or KNOTS) - 1):
        if end != usual:
            yield from pairwise(np.linspace(usual, end, max(round(abs(end - usual)), 1) + 1).tolist())
