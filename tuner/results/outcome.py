"""What `tune()` returns."""

from collections.abc import Mapping
from typing import Any

from solver.io.notebook import html_table
from tuner.evaluation.evidence import Evidence
from tuner.results.figures import Figures, Rival, Subproblems, ToSettle
from tuner.results.summary import summary_of

COMPARISONS = ("candidate", "preset", "over_preset", "single", "over_single")


class Outcome(Figures):
    """A study's figures, which a notebook shows as a table."""

    def _repr_html_(self) -> str:
        return html_table(summary_of(self))


def read_outcome(data: Mapping[str, Any]) -> Outcome:
    """From its JSON."""
    shapes = {**dict.fromkeys(COMPARISONS, Evidence), "subproblems": Subproblems, "to_settle": ToSettle}
    parts: dict[str, Any] = {key: shape(**data[key]) for key, shape in shapes.items() if data[key]}
    return Outcome(**{**data, **parts, "rivals": [Rival(**each) for each in data["rivals"]]})
