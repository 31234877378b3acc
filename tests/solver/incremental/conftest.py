import pytest

from solver.incremental import search as incremental


@pytest.fixture
def eager(monkeypatch):
    """Rounds and turns come at once, and not after millions of ticks."""
    for name in ("ROUND_TICKS_PER_LITERAL", "FIRST_ALLOWANCE", "NEW_SHARE"):
        monkeypatch.setattr(incremental, name, 0)
    monkeypatch.setattr(incremental, "ROUND_TICKS", 1)  # so that the search moves between two rounds
    monkeypatch.setattr(incremental, "GROWTH", 0.05)
    monkeypatch.setattr("solver.turns.FIRST_CYCLE", 3000)
