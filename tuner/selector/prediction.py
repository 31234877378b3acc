"""What a selector says of a formula."""

from dataclasses import dataclass, field

from solver.policies.policy import Policy


@dataclass(frozen=True, kw_only=True)
class Prediction:
    policy: Policy | str  # for another solver, its flags as text
    baseline: Policy | str = field(repr=False)  # the solver's default when the selector was trained
    speedup: float  # to expect over that
    nearest_family: str  # that of the nearest formula in training
    familiar: bool  # whether that formula is close; if not, the policy is the safe one
    # Eight runs in ten should gain between these two. None if the training had too little data to tell.
    speedup_low: float | None = field(default=None, repr=False)
    speedup_high: float | None = field(default=None, repr=False)
