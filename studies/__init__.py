"""Experiments and benchmarks. Run one with `python -m studies.NAME`; its output goes to `studies/NAME/`."""
