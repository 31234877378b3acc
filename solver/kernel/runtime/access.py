"""The LLVM code for reading, writing and growing vectors and spans."""

import mmap
from dataclasses import dataclass
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils

INT = ir.IntType(64)
ADDRESS = ir.IntType(8).as_pointer()
LARGE_BYTES = 1 << 18
_HEADER = {"data": (0, types.voidptr), "size": (8, types.int64), "capacity": (16, types.int64)}


@dataclass(frozen=True)
class Access:
    """Emits operations on one vector (the address of its header) or one span (an address and a size)."""

    context: Any
    builder: Any
    stored: Any = None
    value: Any = None
    growable: bool = False

    def read(self, address: Any, kind: Any, region: str) -> Any:
        model = self.context.data_model_manager[kind]
        load = self.builder.load(self.builder.bitcast(address, model.get_data_type().as_pointer()))
        self._tag(load, region)
        return model.from_data(self.builder, load)

    def write(self, address: Any, kind: Any, region: str, value: Any) -> None:
        data = self.context.data_model_manager[kind].as_data(self.builder, value)
        self._tag(self.builder.store(data, self.builder.bitcast(address, data.type.as_pointer())), region)

    def _tag(self, instruction: Any, region: str) -> None:
        """Tell LLVM that differently named regions never overlap, so that it can keep values in registers."""
        add = self.builder.module.add_metadata
        node = add([region, add(["kernel memory"]), INT(0)])
        instruction.set_metadata("tbaa", add([node, node, INT(0)]))

    def _header(self, name: str) -> tuple[Any, Any, str]:
        offset, kind = _HEADER[name]
        return self.builder.gep(self.value, [INT(offset)], inbounds=True), kind, f"{self.stored}.{name}"

    def _data(self) -> Any:
        return (
            self.read(*self._header("data")) if self.growable else self.builder.extract_value(self.value, 0)
        )

    def _check(self, index: Any, size: Any) -> None:
        if numba.config.BOUNDSCHECK:
            cgutils.do_boundscheck(self.context, self.builder, index, size)

    @property
    def _item(self) -> Any:
        return types.float64 if self.stored == types.float64 else types.int64

    def address(self, index: Any) -> Any:
        items = self.builder.bitcast(self._data(), self.context.get_data_type(self.stored).as_pointer())
        return self.builder.gep(items, [index], inbounds=True)

    def size(self) -> Any:
        return (
            self.read(*self._header("size")) if self.growable else self.builder.extract_value(self.value, 1)
        )

    def get(self, index: Any) -> Any:
        self._check(index, self.size())
        item = self.read(self.address(index), self.stored, str(self.stored))
        return self.context.cast(self.builder, item, self.stored, self._item)

    def set(self, index: Any, value: Any) -> None:
        self._check(index, self.size())
        item = self.context.cast(self.builder, value, self._item, self.stored)
        self.write(self.address(index), self.stored, str(self.stored), item)

    def append(self, value: Any) -> None:
        index = self.size()
        self.resize(self.builder.add(index, INT(1)))
        self.set(index, value)

    def pop(self) -> Any:
        last = self.builder.sub(self.size(), INT(1))
        item = self.get(last)
        self.shrink(last)
        return item

    def clear(self) -> None:
        self.shrink(INT(0))

    def shrink(self, size: Any) -> None:
        self._check(size, self.builder.add(self.size(), INT(1)))
        self.write(*self._header("size"), size)

    def resize(self, size: Any) -> None:
        builder = self.builder
        with cgutils.if_unlikely(
            builder, builder.icmp_signed(">", size, self.read(*self._header("capacity")))
        ):
            capacity = builder.add(builder.add(size, builder.lshr(size, INT(1))), INT(16))
            # CPython's raw allocator needs no GIL, and Python can free what it returns.
            shape = ir.FunctionType(ADDRESS, [ADDRESS, INT])
            reallocate = cgutils.get_or_insert_function(builder.module, shape, "PyMem_RawRealloc")
            data = builder.call(
                reallocate, [self._data(), builder.mul(capacity, INT(self.stored.bitwidth // 8))]
            )
            with cgutils.if_unlikely(builder, cgutils.is_null(builder, data)):
                self.context.call_conv.return_user_exc(builder, MemoryError, ())
            self._ask_for_huge_pages(data, builder.mul(capacity, INT(self.stored.bitwidth // 8)))
            self.write(*self._header("data"), data)
            self.write(*self._header("capacity"), capacity)
        self.write(*self._header("size"), size)

    def _ask_for_huge_pages(self, data: Any, size: Any) -> None:
        """On large formulas, propagation otherwise spends up to half of its time translating addresses."""
        if not hasattr(mmap, "MADV_HUGEPAGE"):
            return
        builder, word = self.builder, ir.IntType(32)
        with builder.if_then(builder.icmp_signed(">=", size, INT(LARGE_BYTES))):
            address = builder.ptrtoint(data, INT)
            before = builder.and_(address, INT(mmap.PAGESIZE - 1))
            advise = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(word, [INT, INT, word]), "madvise"
            )
            builder.call(
                advise, [builder.sub(address, before), builder.add(size, before), word(mmap.MADV_HUGEPAGE)]
            )

    def fill(self, size: Any, value: Any) -> None:
        self.resize(size)
        with cgutils.for_range(self.builder, size) as loop:
            self.set(loop.index, value)

    def whole(self) -> Any:
        return cgutils.pack_struct(self.builder, [self._data(), self.size()])

    def span(self, start: Any, length: Any) -> Any:
        self._check(self.builder.add(start, length), self.builder.add(self.size(), INT(1)))
        return cgutils.pack_struct(self.builder, [self.builder.bitcast(self.address(start), ADDRESS), length])
