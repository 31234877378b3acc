"""Literals in the kernel: variable v, counted from 0, has the literals 2v (true) and 2v + 1 (false)."""

from solver.kernel.runtime import inline

NONE = 0xFFFFFFFF  # no literal, variable, position or reason


@inline
def variable_of(literal: int) -> int:
    return literal >> 1


@inline
def negation(literal: int) -> int:
    return literal ^ 1


@inline
def positive(variable: int) -> int:
    return variable << 1


@inline
def from_dimacs(number: int) -> int:
    return 2 * abs(number) - 2 + (number < 0)


@inline
def to_dimacs(literal: int) -> int:
    number = variable_of(literal) + 1
    return -number if literal & 1 else number
