"""What every tuner is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from search_spaces.space import Point, Space
from studies.engine.yardstick.runs import KeptRuns
from tuner.families.instance import Instance
from tuner.support.seeds import derive


@dataclass(frozen=True)
class Task:
    """To find the policy with the least geometric mean of its costs, on one worker."""

    runs: KeptRuns
    formulas: Sequence[Instance]
    time: float
    seed: int

    @cached_property
    def space(self) -> Space:
        return self.runs.target.space(None)

    @cached_property
    def starts(self) -> list[Point]:
        """The presets that lie in the space."""
        return [point for each in self.runs.presets.values() if (point := self.space.locate(each))]

    def run(self, point: Point, formula: int, seed: int, cap: float) -> tuple[float, bool]:
        """The seconds that it takes, and whether it was solved."""
        return self.runs.seconds(
            self.space.render(point), self.formulas[formula], derive(self.seed, seed), cap
        )

    def point(self, values: dict[str, Any]) -> Point:
        """From values as another program spells them."""
        return self.space.point(
            lambda name, each: (
                each.options[int(values[name])] if each.options else each.tidy(float(values[name]))
            )
        )

    def spelled(self, point: Point) -> dict[str, Any]:
        """For another program, which knows a choice by its place."""
        dimensions = self.space.dimensions
        return {
            name: dimensions[name].options.index(value) if dimensions[name].options else value
            for name, value in point.items()
        }

    @property
    def dimensions(self) -> list[dict[str, Any]]:
        """The space, for another program."""
        space = self.space
        if "forbidden" in space.extras or any(each.condition for each in space.dimensions.values()):
            raise SystemExit(
                "error: irace and SMAC3 are not yet told of expressions or forbidden combinations."
            )
        return [
            {
                "name": name,
                "choices": len(each.options),
                "ordered": each.ordered,
                "range": None if each.options else each.bounds,
                "whole": each.is_whole,
                "log": each.log,
                "default": self.spelled({name: self.starts[0].get(name, each.usual)})[name],
                "when": {
                    parent: [
                        self.spelled({parent: x})[parent]
                        for x in (wanted if isinstance(wanted, list) else [wanted])
                    ]
                    for parent, wanted in each.when.items()
                },
            }
            for name, each in space.dimensions.items()
        ]
