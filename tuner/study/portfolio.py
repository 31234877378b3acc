"""Growing a portfolio, as Hydra does (Xu, Hoos and Leyton-Brown 2010).

Each further member comes from a search of its own, whose baseline is the portfolio so far, and whose policies are
that portfolio with one more member. So a member is tuned for what it adds, and not for how it does alone.

A search prefers cheap runs, but a new member gains most where the portfolio is slow. So before it, the starts all meet
on the same formulas, cheap or not.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from search_spaces.policies import with_fixed_preprocessing
from search_spaces.space import Dimension, Point, Space
from solver.policies.policy import JOINT, Policy, changed
from tuner.evaluation.pairs import repetitions
from tuner.families.instance import Instance
from tuner.search.constants import ENOUGH_FORMULAS
from tuner.search.loop import SEARCHING, Search, Terms
from tuner.search.observations import Observations
from tuner.study.context import Context
from tuner.study.starts import CHOOSING_PHASES
from tuner.support.seeds import derive
from tuner.targets.builtin import BuiltIn
from tuner.targets.portfolios import DEFAULTS, joined, members_of

OPENING_SHARE = 0.4  # the most that this meeting takes of a member's time
SHARE, SHARES = "member's share", [0.3, 0.1, 1, 3]  # of the time, where the first member's is 1


@dataclass(frozen=True)
class Grown:
    policy: str


def grow(
    context: Context,
    instances: Sequence[Instance],
    first: str,
    candidates: Sequence[str],
    end: float,
    first_cap: float,
) -> str:
    """The portfolio with this first member. Each search has an equal share of the time, and may have --trials."""
    setup, portfolio = context.setup, first
    for size in range(2, setup.portfolio + 1):
        deadline = context.after(1 / (setup.portfolio - size + 1), end)

        def add(portfolio: str = portfolio, size: int = size, deadline: float = deadline) -> Grown:
            context.show(f"Searching for member {size}")
            return _add_member(context, instances, portfolio, candidates, deadline, first_cap)

        portfolio = context.replay.once_per_budget(f"portfolio of {size}", Grown, add).policy
    return portfolio


def _add_member(
    context: Context,
    instances: Sequence[Instance],
    portfolio: str,
    candidates: Sequence[str],
    deadline: float,
    first_cap: float,
) -> Grown:
    setup, table = context.setup, context.runner.table
    # The members of our solver's portfolio share one formula, which is preprocessed as the first says.
    members = with_fixed_preprocessing(setup.space) if isinstance(setup.target, BuiltIn) else setup.space
    space = _beside(members, portfolio, has_shares=setup.target.is_builtin)
    points = [point for each in candidates if (point := members.locate(each)) is not None]
    share: Point = {SHARE: SHARES[0]} if SHARE in space.dimensions else {}
    starts = list(dict.fromkeys(space.render(point | share) for point in points))
    terms = Terms(
        baseline=portfolio,
        starts=starts,
        trials=context.budget.trials or math.inf,
        began=context.now(),
        deadline=deadline,
        batch=setup.batch,
        first_cap=first_cap,
        seed=derive("member", setup.seed, portfolio),
    )
    pairs = islice(repetitions(instances, "member", terms.seed), min(len(instances), ENOUGH_FORMULAS))
    groups = (
        [pair.request(policy, first_cap, SEARCHING) for policy in (portfolio, *starts)] for pair in pairs
    )
    late = context.past(terms.began + OPENING_SHARE * (deadline - terms.began))
    opening = [run for runs in context.runner.stream(groups, late) for run in runs]
    seen = Observations(space, instances, context.objective)
    search = Search(seen, terms, context.runner, context.study.clock)
    # A search without a clock repeats itself, and comes upon its own runs again.
    earlier = [
        run
        for run in table.runs
        if context.budget.time and run.phase in CHOOSING_PHASES and run.digest in seen.places
    ]
    tried = list(dict.fromkeys(run.policy for run in earlier if space.locate(run.policy) is not None))
    search.resume(
        list(dict.fromkeys([*tried, *starts])),
        [*(run for run in earlier if run.policy in (portfolio, *tried)), *opening],
    )
    search.run()
    scores = dict(zip(seen.policies[1:], search.posterior.scores[1:], strict=True))
    alone = context.as_run(members_of(portfolio)[0])  # which the portfolio must differ from
    sound = [policy for policy in scores if scores[policy] < math.inf and policy != alone]
    return Grown(min(sound, key=scores.__getitem__, default=portfolio))


def _beside(space: Space, portfolio: str, *, has_shares: bool) -> Space:
    """The space whose points are one more member for the portfolio."""
    prefix = (portfolio or DEFAULTS) + JOINT

    def render(point: Point) -> str:
        member = space.render({name: value for name, value in point.items() if name != SHARE})
        return joined(
            [portfolio, str(changed(Policy.parse(member), {"share": point[SHARE]})) if has_shares else member]
        )

    def locate(policy: str) -> Point | None:
        if not policy.startswith(prefix) or len(members_of(policy)) != len(members_of(portfolio)) + 1:
            return None
        if not has_shares:
            return space.locate(members_of(policy)[-1])
        member = Policy.parse(members_of(policy)[-1])
        point = space.locate(str(changed(member, {"share": 1})))
        return None if point is None else point | {SHARE: member.values["share"]}

    more = (
        {SHARE: Dimension.model_validate({"choices": sorted(SHARES), "ordered": True})} if has_shares else {}
    )
    return replace(space, dimensions={**space.dimensions, **more}, render=render, locate=locate, starts={})
