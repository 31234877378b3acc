"""Teaches numba the structs, vectors and spans of `memory.py`, by emitting LLVM code for each operation."""

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from solver.kernel.runtime.access import ADDRESS, INT, Access
from solver.kernel.runtime.memory import Shared, Vector


class StructType(types.Type):
    def __init__(self, layout: Any) -> None:
        self.layout = layout
        super().__init__(f"{layout.__module__}.{layout.__name__}")


class SequenceType(types.IterableType):
    def __init__(self, stored: str) -> None:
        self.stored = getattr(types, stored)
        self.item = types.float64 if stored == "float64" else types.int64
        super().__init__(f"{type(self).__name__}[{stored}]")

    @property
    def iterator_type(self) -> Any:
        return CursorType(self)


class VectorType(SequenceType):
    pass


class SpanType(SequenceType):
    pass


class CursorType(types.SimpleIteratorType):
    def __init__(self, sequence: SequenceType) -> None:
        self.sequence = sequence
        super().__init__(f"cursor({sequence})", sequence.item)


def _type_of(kind: Any) -> Any:
    if issubclass(kind, Shared):
        return VectorType(kind.dtype) if issubclass(kind, Vector) else StructType(kind)
    return {int: types.int64, float: types.float64, bool: types.boolean}[kind]


typeof_impl.register(Shared)(lambda value, context: _type_of(type(value)))
register_model(StructType)(models.OpaqueModel)
register_model(VectorType)(models.OpaqueModel)


@register_model(SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: SpanType) -> None:
        super().__init__(manager, span, [("data", types.voidptr), ("size", types.int64)])


@register_model(CursorType)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, cursor: CursorType) -> None:
        members = [("sequence", cursor.sequence), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, cursor, members)


@unbox(StructType)
@unbox(VectorType)
def _unbox(kind: Any, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


# Members of structs


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return _type_of(struct.layout._declared[name]) if name in struct.layout._declared else None


@lower_getattr_generic(StructType)
def _get_member(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    address = builder.gep(value, [INT(getattr(struct.layout, name).offset)], inbounds=True)
    kind = struct.layout._declared[name]
    if issubclass(kind, Shared):
        return address
    return Access(context, builder).read(address, _type_of(kind), f"{struct}.{name}")


@lower_setattr_generic(StructType)
def _set_member(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    struct, kind = sig.args[0], _type_of(sig.args[0].layout._declared[name])
    if not isinstance(kind, types.Number | types.Boolean):
        raise TypeError(f"{name} is not a number, so it cannot be assigned")
    address = builder.gep(args[0], [INT(getattr(struct.layout, name).offset)], inbounds=True)
    value = context.cast(builder, args[1], sig.args[1], kind)
    Access(context, builder).write(address, kind, f"{struct}.{name}", value)


# Operations on vectors and spans


def _access(context: Any, builder: Any, sequence: SequenceType, value: Any) -> Access:
    return Access(context, builder, sequence.stored, value, growable=isinstance(sequence, VectorType))


def _declared(sequence: SequenceType, name: str) -> Any:
    """The signature of the method of `Access` with this name, without the sequence itself."""
    index, item, span = types.int64, sequence.item, SpanType(str(sequence.stored))
    return {
        "size": signature(index),
        "get": signature(item, index),
        "set": signature(types.none, index, item),
        "append": signature(types.none, item),
        "pop": signature(item),
        "clear": signature(types.none),
        "shrink": signature(types.none, index),
        "resize": signature(types.none, index),
        "fill": signature(types.none, index, item),
        "whole": signature(span),
        "span": signature(span, index, index),
    }[name]


def _lower(key: Any, name: str, arity: int) -> None:
    @lower_builtin(key, SequenceType, *[types.Any] * arity)
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        wanted = _declared(sig.args[0], name).args
        operands = [context.cast(builder, *cast) for cast in zip(args[1:], sig.args[1:], wanted, strict=True)]
        result = getattr(_access(context, builder, sig.args[0], args[0]), name)(*operands)
        return context.get_dummy_value() if result is None else result


def _result(sequence: Any, name: str) -> Any:
    return _declared(sequence, name).return_type if isinstance(sequence, SequenceType) else None


type_callable(len)(lambda context: lambda sequence: _result(sequence, "size"))
type_callable(operator.getitem)(lambda context: lambda sequence, index: _result(sequence, "get"))
type_callable(operator.setitem)(lambda context: lambda sequence, index, value: _result(sequence, "set"))
_lower(len, "size", 0)
_lower(operator.getitem, "get", 1)
_lower(operator.setitem, "set", 2)

_METHODS = {"append": 1, "pop": 0, "clear": 0, "shrink": 1, "resize": 1, "fill": 2, "whole": 0, "span": 2}
for _name, _arity in _METHODS.items():
    _lower(f"vector.{_name}", _name, _arity)


def _template(name: str) -> Any:
    class Method(AbstractTemplate):
        key = f"vector.{name}"

        def generic(self, args: Any, kws: Any) -> Any:
            return _declared(self.this, name).replace(recvr=self.this)

    return Method


_TEMPLATES = {name: _template(name) for name in _METHODS}


@infer_getattr
class _Methods(AttributeTemplate):
    key = VectorType

    def generic_resolve(self, vector: VectorType, name: str) -> Any:
        return types.BoundFunction(_TEMPLATES[name], vector) if name in _TEMPLATES else None


@lower_builtin("getiter", SequenceType)
def _begin(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return cgutils.pack_struct(builder, [args[0], cgutils.alloca_once_value(builder, INT(0))])


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, sig: Any, args: Any, result: Any) -> None:
    """As with a list, a loop over a vector also meets what is appended meanwhile."""
    sequence = _access(context, builder, sig.args[0].sequence, builder.extract_value(args[0], 0))
    slot = builder.extract_value(args[0], 1)
    index = builder.load(slot)
    more = builder.icmp_signed("<", index, sequence.size())
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(sequence.get(index))
        builder.store(builder.add(index, INT(1)), slot)


# Single instructions


@intrinsic
def _bits_of(context: Any, real: Any) -> Any:
    return types.int64(types.float64), lambda context, builder, sig, args: builder.bitcast(args[0], INT)


@intrinsic
def _real_of(context: Any, bits: Any) -> Any:
    double = ir.DoubleType()
    return types.float64(types.int64), lambda context, builder, sig, args: builder.bitcast(args[0], double)


@intrinsic
def _prefetch(context: Any, sequence: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> None:
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [ADDRESS, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        address = _access(context, builder, sequence, args[0]).address(args[1])
        builder.call(function, [builder.bitcast(address, ADDRESS), word(0), word(3), word(1)])

    return numba.void(sequence, types.int64), emit


bits_of: Callable[[float], int] = _bits_of  # non-negative reals are ordered as their bits are
real_of: Callable[[int], float] = _real_of
prefetch: Callable[[Any, int], None] = _prefetch
