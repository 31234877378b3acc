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
def word_of(context: Any, struct: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.load(builder.gep(builder.bitcast(args[0], INT.as_pointer()), [args[1]]))

    return types.int64(struct, types.int64), emit


@intrinsic
def product_overflows(context: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.extract_value(builder.smul_with_overflow(*args), 1)

    return types.boolean(types.int64, types.int64), emit


@intrinsic
def call_real(context: Any, function: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        double = ir.DoubleType()
        callee = builder.inttoptr(args[0], ir.FunctionType(double, [double, double]).as_pointer())
        return builder.call(callee, args[1:])

    return types.float64(types.int64, types.float64, types.float64), emit


@intrinsic
def call_entry(context: Any, function: Any, address: Any, struct: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        shape = ir.FunctionType(ir.IntType(32), [ADDRESS] * 4)
        result, exception = (builder.bitcast(cgutils.alloca_once(builder, INT), ADDRESS) for _ in range(2))
        arguments = [result, exception, builder.inttoptr(args[1], ADDRESS), args[2]]
        status = builder.call(builder.inttoptr(args[0], shape.as_pointer()), arguments)
        return builder.icmp_signed("<=", status, status.type(0))

    return types.boolean(types.int64, types.int64, struct), emit
