"""The search for a better policy. `loop.py` opens with the whole algorithm."""
