"""A portfolio on one core: its members take turns at one search, and keep its clauses, scores and phases.

Large gains come from policies that suit a few formulas very well and the rest badly, so a small share of the time is
often worth giving. A cycle has a turn for each member, and each cycle takes as many ticks as all before it. Sweeping
serves all members alike, so it goes on throughout, at the mean of their rates.
"""

from solver.kernel.state import State
from solver.policies.policy import Policy, changed

FIRST_CYCLE, TICKS_PER_LITERAL = 60_000_000, 100  # a change of policy takes time too


def as_run(policy: Policy) -> list[Policy]:
    """The members, each with the sweeping of all."""
    members = policy.members
    if len(members) == 1:
        return [policy]
    sweepers = [each.values for each in members if each.values["sweep"]]
    total = sum(float(each.values["share"]) for each in members)
    common = {
        "sweep": sum(float(each["sweep"]) * float(each["share"]) for each in sweepers) / total,
        **{key: max(each[key] for each in sweepers) for key in ("sweep_call", "enumerate") if sweepers},
    }
    return [changed(each, common) for each in members]


class Turns:
    """Says whose turn it is, and at how many ticks that ends."""

    def __init__(self, policy: Policy, literals: int) -> None:
        self._shares = [float(each.values["share"]) for each in policy.members]
        self._by_glue = float(policy.values["by_glue"])
        self._glues = [1.0] * len(self._shares)  # the mean in each member's last turn
        self._before = 0.0, 0  # the sum of the glues, and the conflicts, when this turn began
        self._total = FIRST_CYCLE + TICKS_PER_LITERAL * literals  # of the cycles so far, this one included
        self._lengths = self._share_out(self._total)
        self.member, self.ends = 0, self._lengths[0]

    def pass_on(self, state: State, ticks: int) -> None:
        (glue, conflicts), self._before = self._before, (state.statistics.glue.total, state.conflicts)
        self._glues[self.member] = (self._before[0] - glue + 1) / (state.conflicts - conflicts + 1)
        self.member = (self.member + 1) % len(self._shares)
        if not self.member:
            self._lengths = self._share_out(self._total)
            self._total *= 2
        self.ends = ticks + self._lengths[self.member]

    def _share_out(self, ticks: int) -> list[int]:
        shares = [share * glue**-self._by_glue for share, glue in zip(self._shares, self._glues, strict=True)]
        return [max(int(ticks * share / sum(shares)), 1) for share in shares]
