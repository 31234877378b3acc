"""A policy as the kernel reads it. `policies/parameters.py` defines each key; a choice is stored by position."""

from typing import TYPE_CHECKING

from solver.kernel.runtime import Reals, Struct, struct
from solver.policies.parameters import KINDS, choices_of, parameters_of

if TYPE_CHECKING:  # so that a change to the presets compiles nothing
    from solver.policies.policy import Policy

NEVER, FIXED, ARITHMETIC, GEOMETRIC, INNER_OUTER, LUBY, GLUCOSE, EMA, ALTERNATE, MLR, LIST, RULE = range(
    len(KINDS)
)
GLOBAL, LOCAL = range(len(choices_of("scope")))
NO_REUSE, MATCHING, PERMUTED, REUSED, RANDOM_JUMP = range(len(choices_of("reuse")))
NO_RESET, COLD, BANDIT = range(len(choices_of("reset")))
SAVED, ALWAYS_FALSE, JEROSLOW_WANG, TARGET = range(len(choices_of("phase")))
START_FALSE, START_TRUE, START_JEROSLOW_WANG = range(len(choices_of("initial_phase")))
VSIDS, TINISAT, CHB = range(len(choices_of("branching")))
CONFLICT, REASONS = range(len(choices_of("bump")))
TIERS, BY_ACTIVITY, KEEP_ALL = range(len(choices_of("reduce")))


@struct
class Settings(Struct):
    kind: int
    interval: int
    first: float
    step: float
    factor: float
    inner: float
    outer: float
    unit: int
    window: int
    k: float
    block: float
    trail_window: int
    block_after: int
    fast: float
    slow: float
    margin: float
    stable_share: float
    rapid_decay: float
    deviations: float
    rate: float
    intervals: Reals
    scope: int
    d: float
    min: float
    backjump: float
    reuse: int
    agility: float
    reset: int
    reset_interval: int
    decay: float
    phase: int
    initial_phase: int
    rephase: int
    random: float
    branching: int
    bump: int
    reduce: int
    reduce_first: int
    reduce_step: int
    reduce_factor: float
    vivify: float
    sweep: float
    sweep_call: float
    enumerate: int
    core_glue: int
    tier_glue: int
    reduce_share: float


def configure(settings: Settings, policy: "Policy") -> None:
    settings.kind = list(KINDS).index(policy.kind)
    values = policy.values
    for key in parameters_of(policy.kind).keys() & Settings._declared.keys():
        if key == "intervals":
            settings.intervals.load(list(map(int, str(values[key]).split("/"))))
        else:
            setattr(
                settings,
                key,
                choices_of(key).index(value) if isinstance(value := values[key], str) else value,
            )
