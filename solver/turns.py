"""A portfolio on one core: its members take turns at one search, and keep its clauses, scores and phases.

Large gains come from policies that suit a few formulas very well and the rest badly, so a small share of the time is
often worth giving. A cycle has a turn for each member, and each cycle takes as many ticks as all before it. Sweeping
serves all members alike, so it goes on throughout, at the mean of their rates.
"""

from collections.abc import Sequence

from solver.policies.policy import Policy, changed

FIRST_CYCLE, TICKS_PER_LITERAL = 60_000_000, 100  # a change of policy takes time too


def in_turn(policy: Policy) -> list[Policy]:
    """The members, in the order of their turns."""
    return sorted(policy.members, key=lambda each: each.values["opens"] != "true")


def as_run(policy: Policy) -> list[Policy]:
    """The members in turn, each with the sweeping of all."""
    members = in_turn(policy)
    if len(members) == 1:
        return [policy]
    sweepers = [each.values for each in members if each.values["sweep"]]
    total = sum(each.share for each in members)
    common = {
        "sweep": sum(float(each["sweep"]) * float(each["share"]) for each in sweepers) / total,
        **{key: max(each[key] for each in sweepers) for key in ("sweep_call", "enumerate") if sweepers},
    }
    return [changed(each, common) for each in members]


class Turns:
    """Says whose turn it is, and at how many ticks that ends."""

    def __init__(self, shares: Sequence[float], literals: int) -> None:
        self._shares = shares
        self._total = FIRST_CYCLE + TICKS_PER_LITERAL * literals  # of the cycles so far, this one included
        self._lengths = self._share_out(self._total)
        self.member, self.ends = 0, self._lengths[0]

    def pass_on(self, ticks: int) -> None:
        self.member = (self.member + 1) % len(self._shares)
        if not self.member:
            self._lengths = self._share_out(self._total)
            self._total *= 2
        self.ends = ticks + self._lengths[self.member]

    def _share_out(self, ticks: int) -> list[int]:
        return [max(int(ticks * share / sum(self._shares)), 1) for share in self._shares]
