"""Features of the start of a search."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from solver.result import Status

if TYPE_CHECKING:
    from solver.search import Search

PROBE_CONFLICTS = 300
# Where conflicts are very expensive, the probe ends early: after these ticks, plus some for each literal.
PROBE_TICKS, PROBE_TICKS_PER_LITERAL = 50_000_000, 50

PROBING_FEATURES = {
    "kept_variables": "share of the variables that preprocessing leaves",
    "kept_literals": "share of the literals that preprocessing leaves",
    "fixed_share": "share of the remaining variables that the search has fixed for good",
    "log_conflicts": "log of the conflicts so far",
    "log_glue": "log of the mean glue of learned clauses",
    "glue_spread": "coefficient of variation of the glue",
    "glue_clause_share": "share of learned clauses with a glue of 2 or less",
    "log_learned_size": "log of the mean length of learned clauses",
    "glue_per_size": "mean glue over mean length",
    "glue_per_level": "mean glue over mean decision level at a conflict",
    "log_jump": "log of the mean number of levels that a backjump undoes",
    "jump_spread": "coefficient of variation of that number",
    "log_level": "log of the mean decision level at a conflict",
    "level_spread": "coefficient of variation of that level",
    "trail_share": "mean share of the variables that are assigned at a conflict",
    "trail_spread": "coefficient of variation of that share",
    "agility": "share of assignments that flip their variable's saved phase",
    "log_decisions": "log of the decisions for each conflict",
    "log_propagations": "log of the propagations for each conflict",
    "log_ticks": "log of the ticks for each conflict",
}
_SAMPLED = ("glue", "size", "jump", "level", "trail")


def probe(search: "Search", interrupted: Callable[[], bool] = lambda: False) -> Status:
    """Run the short start of a search from which its probing features are read."""
    ticks = PROBE_TICKS + PROBE_TICKS_PER_LITERAL * len(search.problem.literals)
    return search.advance(ticks=ticks, conflicts=PROBE_CONFLICTS, interrupted=interrupted)


def probing_features(search: "Search") -> dict[str, float]:
    """A log is log(1 + x), and a ratio over nothing is 0."""
    problem, state, statistics = search.problem, search.state, search.state.statistics
    mean = {name: _ratio(getattr(statistics, name).total, state.conflicts) for name in _SAMPLED}
    squares = {name: _ratio(getattr(statistics, name).squares, state.conflicts) for name in _SAMPLED}
    spread = {
        name: _ratio(math.sqrt(max(squares[name] - mean[name] ** 2, 0)), mean[name]) for name in _SAMPLED
    }
    decided = state.level_starts.copy()
    return {
        "kept_variables": _ratio(state.variables, problem.formula.variables),
        "kept_literals": _ratio(len(problem.literals), len(problem.formula.literals)),
        "fixed_share": _ratio(int(decided[0]) if len(decided) else len(state.trail), state.variables),
        "log_conflicts": math.log1p(state.conflicts),
        "log_glue": math.log1p(mean["glue"]),
        "glue_spread": spread["glue"],
        "glue_clause_share": _ratio(statistics.glue_clauses, state.conflicts),
        "log_learned_size": math.log1p(mean["size"]),
        "glue_per_size": _ratio(mean["glue"], mean["size"]),
        "glue_per_level": _ratio(mean["glue"], mean["level"]),
        "log_jump": math.log1p(mean["jump"]),
        "jump_spread": spread["jump"],
        "log_level": math.log1p(mean["level"]),
        "level_spread": spread["level"],
        "trail_share": _ratio(mean["trail"], state.variables),
        "trail_spread": spread["trail"],
        "agility": _ratio(statistics.flips, statistics.undone),
        "log_decisions": math.log1p(_ratio(state.decisions, state.conflicts)),
        "log_propagations": math.log1p(_ratio(state.work.propagations, state.conflicts)),
        "log_ticks": math.log1p(_ratio(search.ticks, state.conflicts)),
    }


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
