"""Random numbers that are the same on every machine (Knuth's MMIX generator, upper bits only)."""

from solver.kernel.runtime import Struct, inline, struct


@struct
class Random(Struct):
    state: int


@inline
def uniform(random: Random) -> float:
    """A real number in [0, 1)."""
    random.state = (random.state * 6364136223846793005 + 1442695040888963407) & 0x7FFFFFFFFFFFFFFF
    return (random.state >> 23) / 1099511627776.0


@inline
def below(random: Random, limit: int) -> int:
    return int(uniform(random) * limit)
