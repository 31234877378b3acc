"""What kernel code is written with: structs, growable vectors and three decorators."""

from collections.abc import Callable
from typing import Any

from solver.kernel.runtime.decorators import entry, inline, instruction, kernel
from solver.kernel.runtime.memory import Bytes, Ints, Longs, Reals, Signs, Span, Struct, Words, struct

bits_of: Callable[[float], int] = instruction("bits_of")  # non-negative reals are ordered as their bits are
real_of: Callable[[int], float] = instruction("real_of")
prefetch: Callable[[Any, int], None] = instruction("prefetch")
# Calls a C function with the addresses of a struct and a span.
call_rule: Callable[[int, Any, Any], int] = instruction("call_rule")

__all__ = [
    "Bytes",
    "Ints",
    "Longs",
    "Reals",
    "Signs",
    "Span",
    "Struct",
    "Words",
    "bits_of",
    "call_rule",
    "entry",
    "inline",
    "kernel",
    "prefetch",
    "real_of",
    "struct",
]
