"""The two ends of a call from the kernel to a function that was compiled later."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solver.kernel.runtime.access import ADDRESS, INT


@intrinsic
def _call_rule(context: Any, function: Any, struct: Any, span: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        callee = builder.inttoptr(args[0], ir.FunctionType(INT, [ADDRESS, ADDRESS]).as_pointer())
        return builder.call(callee, [args[1], builder.extract_value(args[2], 0)])

    return types.int64(types.int64, struct, span), emit


call_rule: Callable[[int, Any, Any], int] = (
    _call_rule  # a C function, with the addresses of a struct and a span
)


def reader_of(kind: Any, after: int = 0) -> Any:
    """For compiled code: what lies so many words after an address. A tuple is copied, and a record stays in place."""

    @intrinsic
    def read(context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            place, shape = builder.gep(args[0], [INT(8 * after)]), context.get_value_type(kind)
            if isinstance(kind, types.Record):
                return builder.bitcast(place, shape)
            return builder.load(builder.bitcast(place, shape.as_pointer()))

        return kind(types.voidptr), emit

    return read
