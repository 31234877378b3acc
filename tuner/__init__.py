"""Tunes the restart policy of a SAT solver for a family of formulas."""

from tuner.api import load_runs, tune
from tuner.evaluation.evidence import Evidence
from tuner.results.outcome import Outcome
from tuner.selector.api import Selector
from tuner.selector.prediction import Prediction

__all__ = ["Evidence", "Outcome", "Prediction", "Selector", "load_runs", "tune"]
