"""Functions that Python has built in, written in the language of rules. Each gives what Python's does."""

import builtins
import math
import random
from collections.abc import Callable
from typing import Any

# The state of the Mersenne Twister (Matsumoto and Nishimura 1998), and then the place of its next word. The compiler
# makes it a list that lasts through a run.
TWISTER_WORDS = 624
TWISTER = [0] * (TWISTER_WORDS + 1)


def is_before(number: int, stop: int, step: int) -> bool:
    if not step:
        raise ValueError("a step must not be zero")
    return number < stop if step > 0 else number > stop


def least(x: Any, y: Any) -> Any:
    return min(x, y)


def repeated(items: list[Any], times: int) -> list[Any]:
    return [item for _ in range(times) for item in items]


def sliced(items: list[Any], start: int | None, stop: int | None, step: int | None) -> list[Any]:
    step = 1 if step is None else step
    low, high = (0, len(items)) if step > 0 else (-1, len(items) - 1)
    start = (low if step > 0 else high) if start is None else _clipped(start, len(items), low, high)
    stop = (high if step > 0 else low) if stop is None else _clipped(stop, len(items), low, high)
    return [items[place] for place in range(start, stop, step)]


def _clipped(place: int, length: int, low: int, high: int) -> int:
    return min(max(place + length if place | 0 < 0 else place, low), high)


def sort(items: list[Any]) -> list[Any]:
    """By merging, so that equal items keep their order."""
    width, spare = 1, list(items)
    while width < len(items):
        for start in range(0, len(items), 2 * width):
            middle, end = min(start + width, len(items)), min(start + 2 * width, len(items))
            left, right = start, middle
            for place in range(start, end):
                if left < middle and (right == end or not items[right] < items[left]):
                    spare[place], left = items[left], left + 1
                else:
                    spare[place], right = items[right], right + 1
        items, spare, width = spare, items, 2 * width
    return items


def count(items: list[Any], sought: Any, /) -> int:
    return sum(item == sought for item in items)


def index(items: list[Any], sought: Any, /) -> int:
    for place, item in enumerate(items):
        if item == sought:
            return place
    raise ValueError("the item is not in the list")


def bit_length(number: int, /) -> int:
    number, length = abs(number | 0), 0
    while number >> length:
        length += 1
    return length


def bit_count(number: int, /) -> int:
    return sum(abs(number) >> place & 1 for place in range(bit_length(number)))


def is_integer(x: float, /) -> bool:
    return x % 1 == 0


def absolute(x: Any, /) -> Any:
    return +x if x > 0 else 0 - x


def quotient_and_rest(x: Any, y: Any, /) -> tuple[Any, Any]:
    return x // y, x % y


def rounded(number: Any, ndigits: int | None = None) -> Any:
    """A tie goes to the even neighbour."""
    if ndigits is None:
        below = floor(number)
        return (
            below + (number > below + 0.5 or (number == below + 0.5 and below & 1))
            if number != below
            else below
        )
    if not 0 <= ndigits | 0 <= 22:  # 10 to a higher power is no exact real number
        raise ValueError("in a rule, round takes from 0 to 22 digits")
    scale = 10.0**ndigits
    scaled = number * scale
    if not isinstance(number, float) or not abs(scaled) < 2**53:
        return +number
    error = _product_error(number, scale)  # it decides what only looks like a tie
    whole = floor(scaled) + (error > 0) if error and abs(scaled) % 1 == 0.5 else rounded(scaled)
    return math.copysign(whole / scale, number)


def _product_error(x: float, y: float) -> float:
    """What rounding takes off x * y, from the halves of each (Dekker 1971)."""
    x_split, y_split = x * (2**27 + 1), y * (2**27 + 1)
    x_high, y_high = x_split - (x_split - x), y_split - (y_split - y)
    x_low, y_low = x - x_high, y - y_high
    return x_high * y_high - x * y + x_high * y_low + x_low * y_high + x_low * y_low


def floor(x: float, /) -> int:
    return int(x) - (int(x) > x)


def ceil(x: float, /) -> int:
    return int(x) + (int(x) < x)


def log(x: float, base: float, /) -> float:
    return math.log(x) / math.log(base)


def isnan(x: float, /) -> bool:
    return x != x


def isinf(x: float, /) -> bool:
    return abs(x) == math.inf


def isfinite(x: float, /) -> bool:
    return abs(x) < math.inf


def isclose(a: float, b: float, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    a, b = float(a), float(b)
    if a == b or isinf(a) or isinf(b):
        return a == b
    return abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol)


def degrees(x: float, /) -> float:
    return x * (180 / math.pi)


def radians(x: float, /) -> float:
    return x * (math.pi / 180)


def modf(x: float, /) -> tuple[float, float]:
    fraction = math.copysign(0.0, x) if isinf(x) else math.fmod(x, 1.0)
    return fraction, math.copysign(x - fraction, x)


def frexp(x: float, /) -> tuple[float, int]:
    x, exponent = float(x), 0
    while 1 <= abs(x) < math.inf:
        x, exponent = x / 2, exponent + 1
    while 0 < abs(x) < 0.5:
        x, exponent = x * 2, exponent - 1
    return x, exponent


def ldexp(x: float, i: int, /) -> float:
    fraction, exponent = frexp(x)
    exponent = min(max(i | 0, -1100 - exponent), 1100 - exponent) + exponent
    result: float = fraction * 2.0 ** (exponent >> 1) * 2.0 ** (exponent - (exponent >> 1))
    if isinf(result) and not isinf(x):
        raise OverflowError("math range error")
    return result


def gcd(x: int, y: int) -> int:
    x, y = abs(x | 0), abs(y | 0)
    while y:
        x, y = y, x % y
    return x


def lcm(x: int, y: int) -> int:
    return abs(x // (gcd(x, y) or 1) * y)


def isqrt(n: int, /) -> int:
    root = int(math.sqrt(n | 0))
    return root - (root > 0 and root > n // root)


def comb(n: int, k: int, /) -> int:
    if n | k < 0:
        raise ValueError("the numbers must not be negative")
    ways = int(k <= n)
    for taken in range(1, min(k, n - k) + 1):
        common = gcd(ways, taken)
        ways = ways // common * ((n - taken + 1) // (taken // common))
    return ways


def perm(n: int, k: int | None = None, /) -> int:
    k = n if k is None else k
    if n | k < 0:
        raise ValueError("the numbers must not be negative")
    return math.prod(range(n - k + 1, n + 1)) if k <= n else 0


def factorial(n: int, /) -> int:
    return perm(n)


def _random_word() -> int:
    """Each word of the state is renewed just before it is used, which gives the words of renewing them all at once."""
    place = TWISTER[TWISTER_WORDS] % TWISTER_WORDS
    TWISTER[TWISTER_WORDS] = place + 1
    mixed = TWISTER[place] & 0x80000000 | TWISTER[(place + 1) % TWISTER_WORDS] & 0x7FFFFFFF
    word = TWISTER[place] = TWISTER[(place + 397) % TWISTER_WORDS] ^ mixed >> 1 ^ (mixed & 1) * 0x9908B0DF
    word ^= word >> 11
    word ^= word << 7 & 0x9D2C5680
    word ^= word << 15 & 0xEFC60000
    return word ^ word >> 18


def random_real() -> float:
    return ((_random_word() >> 5) * 67108864 + (_random_word() >> 6)) / 9007199254740992


def getrandbits(k: int, /) -> int:
    if not 0 <= k | 0 < 64:
        raise ValueError("in a rule, getrandbits takes from 0 to 63 bits")
    if k <= 32:
        return _random_word() >> 32 - k if k else 0
    return _random_word() | _random_word() >> 64 - k << 32


def _below(limit: int) -> int:
    if limit <= 0:
        raise ValueError("there is nothing to choose from")
    bits = bit_length(limit)
    while (number := getrandbits(bits)) >= limit:
        pass
    return number


def randrange(start: int, stop: int | None = None, step: int = 1) -> int:
    return _below(start) if stop is None else start + step * _below(-((start - stop) // step))


def randint(a: int, b: int) -> int:
    return a + _below(b - a + 1)


def choice(seq: list[Any]) -> Any:
    return seq[_below(len(seq))]


def uniform(a: float, b: float) -> float:
    return a + (b - a) * random_real()


def expovariate(lambd: float = 1.0) -> float:
    return -math.log(1.0 - random_real()) / lambd


def seed(a: Any = None) -> None:
    raise ValueError("a rule's random numbers follow the run's seed, so it cannot set another")


METHODS: dict[str, Callable[..., Any]] = {
    each.__name__: each for each in (count, index, bit_length, bit_count, is_integer)
}
_OF_MATH: list[Callable[..., Any]] = [floor, ceil, log, isnan, isinf, isfinite, isclose, degrees, radians]
_OF_MATH += [modf, frexp, ldexp, isqrt, comb, perm, factorial]
_OF_RANDOM: list[Callable[..., Any]] = [getrandbits, randrange, randint, choice, uniform, expovariate, seed]
REPLACEMENTS: dict[object, Callable[..., Any]] = {
    builtins.abs: absolute,
    builtins.divmod: quotient_and_rest,
    builtins.round: rounded,
    random.random: random_real,
    **{getattr(math, each.__name__): each for each in _OF_MATH},
    **{getattr(random, each.__name__): each for each in _OF_RANDOM},
}
