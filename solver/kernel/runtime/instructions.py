"""What kernel code needs that Python cannot say: a few machine instructions, and calls through an address."""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from solver.kernel.runtime.access import ADDRESS, INT
from solver.kernel.runtime.lowering import access_to


@intrinsic
def bits_of(context: Any, real: Any) -> Any:
    return types.int64(types.float64), lambda context, builder, sig, args: builder.bitcast(args[0], INT)


@intrinsic
def real_of(context: Any, bits: Any) -> Any:
    double = ir.DoubleType()
    return types.float64(types.int64), lambda context, builder, sig, args: builder.bitcast(args[0], double)


@intrinsic
def prefetch(context: Any, sequence: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> None:
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [ADDRESS, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        address = access_to(context, builder, sequence, args[0]).address(args[1])
        builder.call(function, [builder.bitcast(address, ADDRESS), word(0), word(3), word(1)])

    return numba.void(sequence, types.int64), emit


@intrinsic
def call_rule(context: Any, function: Any, struct: Any, span: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        callee = builder.inttoptr(args[0], ir.FunctionType(INT, [ADDRESS, ADDRESS]).as_pointer())
        return builder.call(callee, [args[1], builder.extract_value(args[2], 0)])

    return types.int64(types.int64, struct, span), emit


def reader_of(kind: Any, after: int = 0) -> Any:
    """For the other end of `call_rule`: what lies so many words after an address. A record stays in place."""

    @intrinsic
    def read(context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            place, shape = builder.gep(args[0], [INT(8 * after)]), context.get_value_type(kind)
            if isinstance(kind, types.Record):
                return builder.bitcast(place, shape)
            return builder.load(builder.bitcast(place, shape.as_pointer()))

        return kind(types.voidptr), emit

    return read
