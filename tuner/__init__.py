"""Tunes the restart policy of a SAT solver for a family of formulas."""

from tuner.api import load_runs, tune
from tuner.outcome import Evidence, Outcome

__all__ = ["Evidence", "Outcome", "load_runs", "tune"]
