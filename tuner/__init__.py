"""Tunes the restart policy of a SAT solver for a family of formulas."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tuner.api import load_runs, run_tournament, tune
    from tuner.evaluation.evidence import Evidence
    from tuner.results.outcome import Outcome
    from tuner.selector.api import Selector
    from tuner.selector.prediction import Prediction
    from tuner.tournament.result import Tournament

__all__ = [
    "Evidence",
    "Outcome",
    "Prediction",
    "Selector",
    "Tournament",
    "load_runs",
    "run_tournament",
    "tune",
]
_HOMES = {
    "Evidence": "evaluation.evidence",
    "Outcome": "results.outcome",
    "Prediction": "selector.prediction",
    "Selector": "selector.api",
    "Tournament": "tournament.result",
    "load_runs": "api",
    "run_tournament": "api",
    "tune": "api",
}


def __getattr__(name: str) -> object:
    """Each name is imported when it is first used, so that `tune solve` pays for none of them."""
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner' has no attribute {name!r}")
    return getattr(import_module(f"tuner.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
