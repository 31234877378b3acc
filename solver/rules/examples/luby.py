"""Luby's schedule (Luby, Sinclair and Zuckerman 1993), by Knuth's reluctant doubling."""

RANGES = {"unit": (1, 4096, "log")}
MEMORY = {"block": 1, "multiple": 1}


def restart(search, memory, unit=100):
    if search.since_restart < unit * memory.multiple:
        return False
    if memory.block & -memory.block == memory.multiple:
        memory.block, memory.multiple = memory.block + 1, 1
    else:
        memory.multiple *= 2
    return True
