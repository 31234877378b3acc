"""What names meant in the first release. Never edit this, or the spaces beside it.

Its studies (format 1) stored only a hash of their space, so the command that made one can extend it only if
that very space can be built again.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
# The presets that follow the solver's progress, as they were then. No other preset ever changes.
PRESETS = {
    "default": "minisat-2.2",
    "modern": "alternate:phase=target,rephase=1000,reuse=reused,bump=reasons",
    "modern-unsat": "alternate:reuse=reused,bump=reasons",
}
USUAL_STARTS = (
    "modern",
    "modern-unsat",
    "luby-1-star",
    "tinisat",
    "rsat",
    "none",
    "rs-io-local-100-1000-1.1",
    "picosat",
    "minisat-1.14",
    "rs-luby-local-32",
)


def spec_of(policy: str) -> str:
    """The policy that this text stood for."""
    return PRESETS.get(policy.strip().lower(), policy)
