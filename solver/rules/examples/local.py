"""Local restarts with a dynamic threshold (Ryvchin and Strichman 2008): deep branches are given up sooner."""

RANGES = {
    "first": (1, 5000, "log"),
    "step": (0.01, 100, "log"),
    "per_level": (0, 20),
    "least": (1, 100, "log"),
}


def restart(search, memory, first=1000, step=10.0, per_level=10.0, least=10):
    threshold = int(first + search.restarts * step)
    return search.under_branch > max(threshold - search.level * per_level, least)
