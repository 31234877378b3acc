"""What kernel code is written with: structs, growable vectors and three decorators."""

from solver.kernel.runtime.callback import call_rule
from solver.kernel.runtime.compiler import entry, inline, kernel
from solver.kernel.runtime.lowering import bits_of, prefetch, real_of
from solver.kernel.runtime.memory import Bytes, Ints, Longs, Reals, Signs, Span, Struct, Words, struct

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
