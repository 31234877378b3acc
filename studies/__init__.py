"""Experiments and benchmarks. Run one with `python -m studies.ROOM.NAME`; its output goes to `studies/output/NAME/`."""
