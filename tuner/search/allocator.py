"""On which instance a policy runs next, and under which cap.

An instance is in use once some policy has solved it. A cheap run tells as much as a dear one, so instances are drawn
in inverse proportion to the root of their cost, which gives the best estimate of a mean for the time (Neyman
allocation). Under PAR they count by their timeouts too. The longer the search has run, the
less it favours short runs. A fixed share of the time goes to instances that are not in use yet, under caps that grow,
so that harder formulas join as the budget allows and unsolvable ones cannot eat it.
"""

import math
from collections import Counter, defaultdict

import numpy as np

from tuner.runs.run import Request, Run
from tuner.search.constants import (
    CAP_DEVIATIONS,
    CAP_GROWTH,
    ENOUGH_FORMULAS,
    GIVE_UP_AFTER,
    NEW_FORMULA_SHARE,
    SHORT_RUN_SHARE,
)
from tuner.search.observations import Observations
from tuner.search.posterior import Posterior
from tuner.support.seeds import derive


class Allocator:
    """All costs are in the target's unit. A run that is under way counts as what it is expected to cost."""

    def __init__(self, seen: Observations, seed: int, first_cap: float) -> None:
        self._seen, self._seed, self._first_cap = seen, seed, first_cap
        self._cutoff, self._floor = seen.objective.cutoff, seen.objective.floor
        self.asked = self.timeouts = 0  # runs; and those that ended unsolved at the cutoff
        self._spent = 0.0
        self._allowance = 0.0  # what is left of the share for instances that are not in use
        # By policy, digest and seed: the expected cost, and whether the instance is not in use yet.
        self._under_way: dict[tuple[str, str, int], tuple[float, bool]] = {}
        self._longest = np.zeros(len(seen.instances))  # of the runs on each instance that is not in use
        self._is_baselines_turn = np.zeros(len(seen.instances), bool)
        self._runs, self._unsolved = np.zeros((2, len(seen.instances)))  # on each instance
        self._waiting = np.zeros(len(seen.instances), bool)  # whether such a run is under way
        self._met = defaultdict[str, Counter[int]](Counter)  # each policy's runs on each instance
        self._capped = defaultdict[str, dict[tuple[int, int], float]](dict)  # its caps, by instance and seed

    def tell(self, run: Run) -> None:
        place, key = self._seen.places[run.digest], (run.policy, run.digest, run.seed)
        if key not in self._under_way:  # it was made before this search
            self.asked += 1
            self._met[run.policy][place] += 1
            self._spent += run.cost + self._floor
        else:
            expected, is_new = self._under_way.pop(key)
            self._spend(run.cost + self._floor - expected, is_new)
            if is_new and run.solved and not self._seen.objective.is_geometric:
                self._allowance += run.cost + self._floor  # PAR needs every formula, so only failures count
            self.timeouts += not run.solved and run.cap >= self._cutoff
        self._waiting[place] = False
        self._runs[place] += 1
        self._unsolved[place] += not run.solved
        self._longest[place] = max(self._longest[place], run.cost if run.solved else run.cap)
        self._is_baselines_turn[place] = run.policy != self._seen.policies[0]
        self._capped[run.policy].pop((place, run.seed), None)
        if self._seen.objective.is_censored(run) and self._seen.is_solved[place]:
            self._capped[run.policy][place, run.seed] = run.cap

    def runs_of(self, policy: str) -> int:
        return self._met[policy].total()

    def on_new_instance(self, policy: str, posterior: Posterior, phase: str) -> Request | None:
        """None unless one is due."""
        seen, costs = self._seen, np.exp(posterior.log_costs)
        known = costs > 2 * self._floor  # an instance that is solved at once tells no policies apart
        is_urgent = not known.any() and self.timeouts < GIVE_UP_AFTER
        free = np.flatnonzero(~seen.is_solved & ~self._waiting)
        # So many are wanted soon, even before the share has paid for them.
        lacking = max(ENOUGH_FORMULAS - known.sum(), 0)
        if not len(free) or not (lacking or self._allowance > 0):
            return None
        caps = self._longest.copy()
        for alike in (seen.is_whole, ~seen.is_whole):
            clues = costs[alike & known] if (alike & known).any() else caps[alike & (caps > 0)]
            caps[alike] = np.maximum(caps[alike], np.median(clues) if len(clues) else self._first_cap)
        place = int(free[caps[free].argmin()])
        cap = caps[place] * (CAP_GROWTH if known.any() or self._longest[place] else 1)
        if self._is_baselines_turn[place]:  # it may be the leader that cannot solve it
            policy, cap = seen.policies[0], self._longest[place]
        if not is_urgent and caps[place] > self._allowance + (
            lacking * np.median(costs[known]) if known.any() else 0
        ):
            return None
        self._waiting[place] = True
        return self._request(policy, place, cap, caps[place], phase, is_new=not is_urgent)

    def repeat(self, policy: str, phase: str) -> Request | None:
        """A contender's capped run, under a higher cap: no timeout may stay hidden behind one."""
        for (place, seed), cap in self._capped.get(policy, {}).items():
            if CAP_GROWTH * cap < NEW_FORMULA_SHARE * self._spent:
                del self._capped[policy][place, seed]
                return self._request(policy, place, CAP_GROWTH * cap, cap, phase, seed=seed)
        return None

    def on_known_instance(
        self, policy: str, posterior: Posterior, phase: str, source: np.random.Generator
    ) -> Request:
        places = np.flatnonzero(np.isfinite(posterior.log_costs))
        costs = np.exp(posterior.log_costs[places])
        shares = np.sqrt(costs) / (costs + SHORT_RUN_SHARE * self._spent)
        if not self._seen.objective.is_geometric:  # where runs are often capped, timeouts may hide
            shares *= 1 + CAP_GROWTH**2 * self._unsolved[places] / self._runs[places]
        shares *= np.maximum(1 - self._floor / costs, 0.01) ** 2  # at the floor, policies hardly differ
        met = np.zeros(len(self._longest))
        met[list(self._met[policy])] = list(self._met[policy].values())
        chosen = int(((met[places] + source.random(len(places))) / shares).argmin())
        place, cost = int(places[chosen]), costs[chosen]
        cap = cost * max(math.exp(CAP_DEVIATIONS * posterior.noise), 2)
        return self._request(policy, place, cap, cost, phase)

    def _request(
        self,
        policy: str,
        place: int,
        cap: float,
        expected: float,
        phase: str,
        *,
        seed: int = 0,
        is_new: bool = False,
    ) -> Request:
        instance, seed = self._seen.instances[place], seed or derive("search", self._seed, self.asked)
        self.asked += 1
        self._met[policy][place] += 1
        self._under_way[policy, instance.digest, seed] = expected, is_new
        self._spend(expected, is_new)
        # Rounded, so that the last bits of the algebra do not decide whether a stored run answers.
        return Request(policy, instance, seed, min(float(f"{cap:.3g}"), self._cutoff), phase)

    def _spend(self, cost: float, is_new: bool) -> None:
        self._spent += cost
        self._allowance += cost * (NEW_FORMULA_SHARE - is_new)
