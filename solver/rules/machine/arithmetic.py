"""Python's arithmetic on cells. Where Python would raise, or a whole number outgrows 64 bits, it fails."""

import math

from solver.kernel.runtime import bits_of, call_real, inline, kernel, product_overflows
from solver.rules.machine.cells import Machine, put, put_real, real_at
from solver.rules.machine.codes import (
    ADD,
    AND,
    AT_MOST,
    BOOLEAN,
    DIVIDE,
    EQUAL,
    FLOOR_DIVIDE,
    LESS,
    MAX_WHOLE,
    MODULO,
    MULTIPLY,
    NEGATIVE_SHIFT,
    NOT_A_NUMBER,
    NOT_WHOLE,
    OR,
    OUT_OF_DOMAIN,
    OUT_OF_RANGE,
    POWER,
    REAL,
    SHIFT_LEFT,
    SHIFT_RIGHT,
    SUBTRACT,
    TOO_LARGE,
    UNBOUND,
    UNSET,
    WHOLE,
    ZERO_DIVISOR,
)

EXACT = 1 << 53  # whole numbers up to this are also real ones
BEYOND_WHOLE = float(1 << 63)


@inline
def calculate(machine: Machine, operation: int, target: int, left: int, right: int) -> int:
    """Any operation from `ADD` to `UNEQUAL`."""
    kind = max(machine.kinds[left], machine.kinds[right])
    if kind > REAL:
        return UNBOUND if kind == UNSET else NOT_A_NUMBER
    if operation >= LESS:
        return put(machine, target, BOOLEAN, int(compare(machine, operation, left, right)))
    if kind == REAL:
        return with_reals(machine, operation, target, real_at(machine, left), real_at(machine, right))
    x, y = machine.bits[left], machine.bits[right]
    if operation >= AND:
        bits = x & y if operation == AND else x | y if operation == OR else x ^ y
        return TOO_LARGE if bits < -MAX_WHOLE else put(machine, target, kind, bits)
    return with_wholes(machine, operation, target, x, y)


@inline
def further_steps(machine: Machine, left: int, right: int) -> int:
    """For what C's library works out. A remainder takes the longer, the more binary digits the quotient has."""
    if max(machine.kinds[left], machine.kinds[right]) != REAL:
        return 0
    digits = bits_of(abs(real_at(machine, left))) - bits_of(abs(real_at(machine, right))) >> 52
    return 4 + max(digits >> 1, 0)


@inline
def compare(machine: Machine, operation: int, left: int, right: int) -> bool:
    """Exactly, also where a whole number has more digits than a real one."""
    x, y = real_at(machine, left), real_at(machine, right)
    if x == y and abs(x) >= EXACT:
        x, y = float(rounded_off(machine, left)), float(rounded_off(machine, right))
    if operation == LESS:
        return x < y
    if operation == AT_MOST:
        return x <= y
    return x == y if operation == EQUAL else x != y


@kernel
def rounded_off(machine: Machine, cell: int) -> int:
    """What a number loses by becoming real."""
    if machine.kinds[cell] == REAL:
        return 0
    half = int(real_at(machine, cell) / 2)  # the whole of it may not fit
    return machine.bits[cell] - half - half


@inline
def with_reals(machine: Machine, operation: int, target: int, x: float, y: float) -> int:
    if operation == ADD:
        return put_real(machine, target, x + y)
    if operation == SUBTRACT:
        return put_real(machine, target, x - y)
    if operation == MULTIPLY:
        return put_real(machine, target, x * y)
    if operation == POWER:
        return real_power(machine, target, x, y)
    if operation > POWER:
        return NOT_WHOLE
    if y == 0.0:
        return ZERO_DIVISOR
    return put_real(
        machine, target, x / y if operation == DIVIDE else x % y if operation == MODULO else x // y
    )


@inline
def with_wholes(machine: Machine, operation: int, target: int, x: int, y: int) -> int:
    if operation == ADD or operation == SUBTRACT:
        y = y if operation == ADD else -y
        if x > MAX_WHOLE - y if y > 0 else x < -MAX_WHOLE - y:
            return TOO_LARGE
        return put(machine, target, WHOLE, x + y)
    if operation == MULTIPLY:
        return TOO_LARGE if is_too_large(x, y) else put(machine, target, WHOLE, x * y)
    if operation >= POWER:
        return (
            whole_power(machine, target, x, y)
            if operation == POWER
            else shift(machine, operation, target, x, y)
        )
    if y == 0:
        return ZERO_DIVISOR
    if operation == DIVIDE:
        return put_real(
            machine, target, x / y if max(abs(x), abs(y)) <= EXACT or not x else long_division(x, y)
        )
    return put(machine, target, WHOLE, x // y if operation == FLOOR_DIVIDE else x % y)


@inline
def is_too_large(x: int, y: int) -> bool:
    """Whether their product is."""
    return product_overflows(abs(x), abs(y))


@kernel
def long_division(x: int, y: int) -> float:
    """The nearest real number to the quotient: two more bits than it holds, and a last one for any remainder."""
    quotient, rest, scale = abs(x) // abs(y), abs(x) % abs(y), 1.0 if (x < 0) == (y < 0) else -1.0
    while quotient < 4 * EXACT:
        lacking = abs(y) - rest
        quotient = 2 * quotient + int(rest >= lacking)
        rest, scale = rest - lacking if rest >= lacking else 2 * rest, scale / 2
    return float(quotient | int(rest != 0)) * scale


@kernel
def shift(machine: Machine, operation: int, target: int, x: int, count: int) -> int:
    if count < 0:
        return NEGATIVE_SHIFT
    count = min(count, 63)
    if operation == SHIFT_LEFT and abs(x) > MAX_WHOLE >> count:
        return TOO_LARGE
    return put(machine, target, WHOLE, x >> count if operation == SHIFT_RIGHT else x << count)


@kernel
def whole_power(machine: Machine, target: int, base: int, exponent: int) -> int:
    if exponent < 0:
        return real_power(machine, target, float(base), float(exponent))
    power = 1
    for _ in range(min(exponent, 64 + (exponent & 1))):  # only 0, 1 and -1 get further
        if is_too_large(power, base):
            return TOO_LARGE
        power *= base
    return put(machine, target, WHOLE, power)


@kernel
def real_power(machine: Machine, target: int, base: float, exponent: float) -> int:
    if base == 0.0 and -math.inf < exponent < 0.0:
        return ZERO_DIVISOR
    return put_checked(machine, target, base**exponent, base, exponent)


@kernel
def call_c_function(machine: Machine, target: int, other: int, number: int) -> int:
    if max(machine.kinds[target], machine.kinds[other]) > REAL:
        return NOT_A_NUMBER
    x, y = real_at(machine, target), real_at(machine, other)
    return put_checked(machine, target, call_real(machine.c_functions[number], x, y), x, y)


@inline
def put_checked(machine: Machine, target: int, result: float, x: float, y: float) -> int:
    """C answers with a NaN or an infinity where Python raises."""
    if math.isnan(result) and not (math.isnan(x) or math.isnan(y)):
        return OUT_OF_DOMAIN
    if math.isinf(result) and math.isfinite(x) and math.isfinite(y):
        return OUT_OF_RANGE
    return put_real(machine, target, result)


@inline
def truncate(machine: Machine, target: int, source: int) -> int:
    if machine.kinds[source] > REAL:
        return NOT_A_NUMBER
    if machine.kinds[source] < REAL:
        return put(machine, target, WHOLE, machine.bits[source])
    real = real_at(machine, source)
    if math.isnan(real):
        return OUT_OF_DOMAIN
    return put(machine, target, WHOLE, int(real)) if abs(real) < BEYOND_WHOLE else TOO_LARGE
