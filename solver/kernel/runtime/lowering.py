"""Teaches numba the structs, vectors and spans of `memory.py`, by emitting LLVM code for each operation."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from solver.kernel.runtime.access import INT, Access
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


def type_of(kind: Any) -> Any:
    if issubclass(kind, Shared):
        return VectorType(kind.dtype) if issubclass(kind, Vector) else StructType(kind)
    return {int: types.int64, float: types.float64, bool: types.boolean}[kind]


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


# Members of structs


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return type_of(struct.layout._declared[name]) if name in struct.layout._declared else None


@lower_getattr_generic(StructType)
def _get_member(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    address = builder.gep(value, [INT(getattr(struct.layout, name).offset)], inbounds=True)
    kind = struct.layout._declared[name]
    if issubclass(kind, Shared):
        return address
    return Access(context, builder).read(address, type_of(kind), f"{struct}.{name}")


@lower_setattr_generic(StructType)
def _set_member(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    struct, kind = sig.args[0], type_of(sig.args[0].layout._declared[name])
    if not isinstance(kind, types.Number | types.Boolean):
        raise TypeError(f"{name} is not a number, so it cannot be assigned")
    address = builder.gep(args[0], [INT(getattr(struct.layout, name).offset)], inbounds=True)
    value = context.cast(builder, args[1], sig.args[1], kind)
    Access(context, builder).write(address, kind, f"{struct}.{name}", value)


# Operations on vectors and spans


def access_to(context: Any, builder: Any, sequence: SequenceType, value: Any) -> Access:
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
        result = getattr(access_to(context, builder, sig.args[0], args[0]), name)(*operands)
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
    sequence = access_to(context, builder, sig.args[0].sequence, builder.extract_value(args[0], 0))
    slot = builder.extract_value(args[0], 1)
    index = builder.load(slot)
    more = builder.icmp_signed("<", index, sequence.size())
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(sequence.get(index))
        builder.store(builder.add(index, INT(1)), slot)
