"""Restart when recent clauses are worse than usual (Biere and Fröhlich 2015), and keep a share of the levels."""

RANGES = {"margin": (0.01, 0.5, "log"), "least": (1, 100, "log"), "kept": (0, 0.5), "fast": (3, 200, "log")}


def restart(search, memory, margin=0.1, least=2, kept=0.0):
    worse = search.fast_glue > (1 + margin) * search.slow_glue
    return worse and search.since_restart >= least, int(kept * search.level)
