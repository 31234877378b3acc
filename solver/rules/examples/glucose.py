"""Glucose's rule with blocking (Audemard and Simon 2012): restart after poor clauses, unless a model is near."""

RANGES = {"window": (10, 500, "log"), "k": (0.5, 1.0), "block": (1.05, 2.5)}
MEMORY = {"glues": [0] * 500, "queued": 0, "glue_sum": 0, "trails": [0] * 5000, "trail_sum": 0, "mean": 0.0}


def restart(search, memory, window=50, k=0.8, block=1.4, trail_window=5000, block_after=10000):
    place = search.conflicts % trail_window
    memory.trail_sum += search.trail - memory.trails[place]
    memory.trails[place] = search.trail
    armed = block and search.conflicts > block_after and memory.queued >= window
    if armed and search.trail > block * (memory.trail_sum / min(search.conflicts, trail_window)):
        memory.queued = memory.glue_sum = 0

    place = memory.queued % window
    memory.glue_sum += search.glue - (memory.glues[place] if memory.queued >= window else 0)
    memory.glues[place] = search.glue
    memory.queued += 1
    memory.mean += (search.glue - memory.mean) / search.conflicts
    if memory.queued >= window and k * (memory.glue_sum / window) > memory.mean:
        memory.queued = memory.glue_sum = 0
        return True
    return False
