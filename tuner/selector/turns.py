"""A search in which a few specialists get short turns beside the main policy.

Large gains come from policies that suit a few formulas very well, and the rest badly. Like SATzilla's presolvers
(Xu, Hutter, Hoos and Leyton-Brown 2008), such a specialist is worth a small share of the time even where nothing
predicts it. Here all of them work on one search, so the clauses that any of them learns are kept.

Turns come each time the search has doubled its ticks. A specialist in sweeping does not search: its turns are
rounds of sweeping, cut down to the same share and begun early. A round goes on while its proofs pay, and one
that proves nothing halves the next (see `solver/inprocessing/rounds.py`), so the time goes to what is working.
"""

from collections.abc import Callable, Sequence

from solver.inprocessing.rounds import SETUP_TICKS_PER_LITERAL
from solver.policies.policy import Policy
from solver.result import Status
from solver.search import UNLIMITED, Search

SHARE = 0.1  # of the ticks so far, for each specialist
FIRST_TURN = 50_000_000  # ticks of the main policy; a formula that takes fewer pays nothing
# The first round of sweeping waits for so many ticks, and until setting it up is only this share of those spent.
FIRST_ROUND, SETUP_SHARE = 15_000_000, 0.25


def first_policy(main: Policy, specialists: Sequence[Policy]) -> Policy:
    """The policy to begin the search with: the main one, with the sweeping of those that specialise in it."""
    if not (sweepers := [each for each in specialists if _sweeps_more(each, main)]):
        return main
    inputs = max(int(each.values["enumerate"]) for each in (main, *sweepers))
    return Policy(main.kind, **{**main.values, "sweep": _usual_sweep(main), "enumerate": inputs})


def take_turns(
    search: Search,
    specialists: Sequence[Policy],
    *,
    ticks: int = UNLIMITED,
    conflicts: int = UNLIMITED,
    interrupted: Callable[[], bool] = lambda: False,
) -> list[tuple[int, Policy]]:
    """Like `Search.advance`, for a new search under `first_policy`.

    Returns each policy that was used, with the conflicts at which it began.
    """
    main, used = search.policy, [(0, search.policy)]
    searchers = [each for each in specialists if not _sweeps_more(each, main)]
    if len(searchers) < len(specialists):
        _begin_sweeping_early(search)

    def advance(until: int) -> bool:
        status = search.advance(ticks=min(until, ticks), conflicts=conflicts, interrupted=interrupted)
        within_limits = search.ticks < ticks and search.state.conflicts < conflicts
        return status == Status.UNKNOWN and within_limits and not interrupted()

    def turn(policy: Policy, until: int) -> bool:
        """Whether the search goes on. A round of sweeping is finished by the policy that began it."""
        if policy != search.policy:
            search.switch(policy)
            used.append((search.state.conflicts, policy))
        going = advance(until)
        while going and search.state.inprocessing.waiting:
            going = advance(search.ticks + 1)
        return going

    until, earned_up_to = FIRST_TURN if searchers else UNLIMITED, 0
    while turn(main, until):
        allowance, earned_up_to = int(SHARE * (search.ticks - earned_up_to)), search.ticks
        if not all(turn(each, search.ticks + allowance) for each in searchers):
            break
        until = 2 * search.ticks
    return used


def _usual_sweep(main: Policy) -> float:
    return max(float(main.values["sweep"]), SHARE)


def _sweeps_more(specialist: Policy, main: Policy) -> bool:
    return float(specialist.values["sweep"]) > _usual_sweep(main)


def _begin_sweeping_early(search: Search) -> None:
    setup, rounds = SETUP_TICKS_PER_LITERAL * len(search.problem.formula.literals), search.state.inprocessing
    rounds.next = min(rounds.next, FIRST_ROUND + int(setup / SETUP_SHARE))
