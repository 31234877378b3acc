"""Scenarios on made-up costs, each of which holds one way in which a tuner can be fooled."""

import math
import random
from collections.abc import Mapping, Sequence
from typing import Any

from search_spaces.description import FlagSpaceFile
from search_spaces.flags import flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.space import Point, Space
from studies.engine.scenario import Cost, Scenario, Solver, make_instances
from tuner.families.instance import Instance
from tuner.support.seeds import derive

FLOOR = 0.001
MODES = {"mode": {"choices": ["plain", "solid", "brittle"], "default": "plain"}}
IDLE = {"idle": {"low": 0, "high": 10**6, "default": 0}}  # a parameter with no effect


def make_space(
    parameters: Mapping[str, Mapping[str, Any]], starts: Mapping[str, Point] | None = None
) -> Space:
    """Each parameter is a table as in a solver's description, less its flag. Its defaults are the baseline."""
    tables = {name: {**table, "flag": f"--{name}={{}}"} for name, table in parameters.items()}
    content = FlagSpaceFile.model_validate({"parameters": tables, "starts": starts or {}})
    return flag_space(content, "made up", ProgramOptions())


def made_up(
    space: Space, cost: Cost, noise: float, formulas: int | Sequence[Instance], **more: Any
) -> Scenario:
    return Scenario(
        name="made-up",
        solver=Solver("made-up", space, "", FLOOR),
        formulas=make_instances(formulas) if isinstance(formulas, int) else formulas,
        cost=cost,
        noise=lambda _: noise,
        **more,
    )


def hardness(instance: Instance, seed: int) -> float:
    """Seconds, with a mean of 1."""
    return math.exp(random.Random(derive(seed, instance.digest)).gauss(-(0.7**2) / 2, 0.7))


def no_gain(seed: int, formulas: int) -> Scenario:
    """No policy is better on the family, though each suits some formulas."""

    def cost(point: Point, instance: Instance) -> float:
        return hardness(instance, seed) * math.exp(
            random.Random(derive(seed, point, instance.digest)).gauss(0, 0.3)
        )

    return made_up(make_space(IDLE), cost, 0.4, formulas)


def brittle(seed: int) -> Scenario:
    """One start is 3× faster, but never ends on one formula in ten. The other is a solid 1.4×."""

    def cost(point: Point, instance: Instance) -> float:
        if point["mode"] == "brittle" and int(instance.name) % 10 == 0:
            return math.inf
        return hardness(instance, seed) / {"plain": 1, "solid": 1.4, "brittle": 3}[str(point["mode"])]

    return made_up(
        make_space(MODES | IDLE, {"a": {"mode": "solid"}, "b": {"mode": "brittle"}}), cost, 0.4, 60
    )


def planted_gain(seed: int) -> Scenario:
    """A preset gains 1.5×, and the switch `gain` a further 1.2×. Five other switches lose 1.2×, and five are idle."""
    names = ["gain", *(f"{kind}{n}" for kind in ("loss", "idle") for n in range(5))]
    random.Random(seed).shuffle(names)
    space = make_space(
        {name: {"choices": [0, 1], "default": 0} for name in ("preset", *names)}, {"preset": {"preset": 1}}
    )

    def cost(point: Point, instance: Instance) -> float:
        losses = sum(int(value) for name, value in point.items() if name.startswith("loss"))
        return (
            hardness(instance, seed)
            * 1.5 ** (1 - int(point["preset"]))
            * 1.2 ** (losses - int(point["gain"]))
        )

    return made_up(space, cost, 0.4, 36)


def few_parameters(seed: int, *, ranged: bool) -> Scenario:
    """Large effects in a small space, as with a user's rule: two switches, or a switch and a range; and an idle one."""
    switch = {"choices": [0, 1], "default": 0}
    unit = (
        {"low": 1, "high": 1000, "log": True, "default": 100}
        if ranged
        else {"choices": [5, 100], "default": 100}
    )

    def cost(point: Point, instance: Instance) -> float:
        return hardness(instance, seed) * 2 ** (
            abs(math.log10(float(point["unit"]) / 5)) - int(point["gain"])
        )

    return made_up(make_space({"unit": unit, "gain": switch, "idle": switch}), cost, 0.3, 36)


def hidden_kind(seed: int) -> Scenario:
    """Of 40 parameters 16 matter, and the better kind of schedule starts out worse, until its number is tuned.

    The best policy gains e times.
    """
    parameters: dict[str, dict[str, Any]] = {"kind": {"choices": ["a", "b", "c"], "default": "a"}}
    unit = {"low": 1, "high": 1000, "log": True, "default": 100}
    parameters |= {f"unit_{kind}": {**unit, "when": {"kind": kind}} for kind in "abc"}
    parameters |= {f"x{n}": {"choices": [0, 1], "default": 0} for n in range(36)}
    names = random.Random(seed).sample([f"x{n}" for n in range(36)], 16)
    effects = dict.fromkeys(names[:4], -0.15) | dict.fromkeys(names[4:], 0.2)

    def cost(point: Point, instance: Instance) -> float:
        power = math.log10(float(point[f"unit_{point['kind']}"]))
        own = {"a": 0.1 * abs(power - 2), "b": 0.4 * abs(power - 0.7) - 0.4, "c": 0.2}[str(point["kind"])]
        return hardness(instance, seed) * math.exp(
            own + sum(effect for name, effect in effects.items() if point[name])
        )

    return made_up(make_space(parameters, {kind: {"kind": kind} for kind in "bc"}), cost, 0.3, 36)


def gains_by_design(seed: int) -> Scenario:
    """Of 20 switches one gains 1.3× on every formula. Each of the others suits some and harms others, and loses 5%."""
    space = make_space({f"x{n}": {"choices": [0, 1], "default": 0} for n in range(20)})

    def cost(point: Point, instance: Instance) -> float:
        uneven = (name for name, value in point.items() if value and name != "x0")
        effects = (random.Random(derive(seed, name, instance.digest)).gauss(0.05, 0.25) for name in uneven)
        return hardness(instance, seed) * math.exp(sum(effects)) / (1.3 if point["x0"] else 1)

    return made_up(space, cost, 0.15, 18)
