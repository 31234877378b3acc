"""What a selector says of a formula."""

from dataclasses import dataclass

from solver.policy import Policy


@dataclass(frozen=True, kw_only=True)
class Prediction:
    policy: Policy
    gain: float  # the speed-up to expect over `default`
    family: str  # of the nearest formula in training
    familiar: bool  # if not, the policy is the safe one, and the gain its mean over the training families
