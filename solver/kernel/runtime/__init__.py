"""What kernel code is written with: structs, growable vectors and three decorators."""

from collections.abc import Callable
from typing import Any

from solver.kernel.runtime.decorators import entry, inline, instruction, kernel
from solver.kernel.runtime.memory import Bytes, Ints, Longs, Reals, Signs, Span, Struct, Words, struct

bits_of: Callable[[float], int] = instruction("bits_of")  # non-negative reals are ordered as their bits are
real_of: Callable[[int], float] = instruction("real_of")
prefetch: Callable[[Any, int], None] = instruction("prefetch")
word_of: Callable[[Any, int], int] = instruction("word_of")  # the bits of a struct's member, by position
product_overflows: Callable[[int, int], bool] = instruction("product_overflows")
# Calls the C function at an address. One that takes a single real number ignores the second.
call_real: Callable[[int, float, float], float] = instruction("call_real")
# Calls the entry at an address with two structs, the first by its address. False if the entry raised.
call_entry: Callable[[int, int, Any], bool] = instruction("call_entry")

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
    "call_entry",
    "call_real",
    "entry",
    "inline",
    "kernel",
    "prefetch",
    "product_overflows",
    "real_of",
    "struct",
    "word_of",
]
