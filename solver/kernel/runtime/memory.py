"""Structs and growable vectors that Python and the kernel share.

The kernel sees each as one pointer, so a call passes one word however large the state is, and nothing is
reference-counted. Every integer reads as a signed 64-bit value whatever its stored width, and indexes do
not wrap around. `lowering.py` gives these classes their meaning in compiled code.
"""

import ctypes
from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Item = TypeVar("Item", int, float)

_reallocate = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)(
    ("PyMem_RawRealloc", ctypes.pythonapi)
)
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyMem_RawFree", ctypes.pythonapi))


class Span(Protocol[Item]):
    """A window on a vector, in the kernel only. It is valid until that vector grows."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> Item: ...
    def __setitem__(self, index: int, value: Item) -> None: ...
    def __iter__(self) -> Iterator[Item]: ...


class Shared(ctypes.Structure):
    """Memory that the kernel receives by address."""


class Vector(Shared, Generic[Item]):
    """A list of numbers of one type. Growing it in the kernel may raise `MemoryError`."""

    _fields_ = (("data", ctypes.c_void_p), ("size", ctypes.c_int64), ("capacity", ctypes.c_int64))
    data: int | None
    dtype: ClassVar[str]

    @classmethod
    def borrow(cls, items: NDArray[Any]) -> Self:
        """A vector on the array's own memory, for the kernel to use but not to grow."""
        items = np.ascontiguousarray(items, cls.dtype)
        vector = cls(items.ctypes.data, items.size, items.size)
        vector.lender = items
        return vector

    @classmethod
    def lend(cls, values: "array[int]") -> Self:
        """Like `borrow`, but quicker. The caller keeps the array, unchanged, for as long as this is used."""
        address, size = values.buffer_info()
        return cls(address, size, size)

    def load(self, values: ArrayLike) -> None:
        """Replace the contents with a copy of the values."""
        items = np.ascontiguousarray(values, self.dtype)
        self.size = self.capacity = 0
        old, self.data = self.data, None  # so that an interrupt cannot leave an address that was freed
        data = _reallocate(old, items.nbytes)
        if not data:
            self.data = old
            raise MemoryError
        ctypes.memmove(data, items.ctypes.data, items.nbytes)
        self.data, self.size, self.capacity = data, items.size, items.size

    def copy(self) -> NDArray[Any]:
        items = np.empty(self.size, self.dtype)
        ctypes.memmove(items.ctypes.data, self.data or 0, items.nbytes)
        return items

    def clear(self) -> None:
        self.size = 0

    def release(self, free: Any = _free) -> None:  # bound early: module globals may be gone at exit
        free(self.data)
        self.data, self.size, self.capacity = None, 0, 0

    def __len__(self) -> int:
        return int(self.size)

    if TYPE_CHECKING:  # these exist in the kernel only

        def __getitem__(self, index: int) -> Item: ...
        def __setitem__(self, index: int, value: Item) -> None: ...
        def __iter__(self) -> Iterator[Item]: ...
        def append(self, value: Item) -> None: ...
        def pop(self) -> Item: ...
        def shrink(self, size: int) -> None: ...
        def resize(self, size: int) -> None:
            """Set the size; new items hold anything."""

        def fill(self, size: int, value: Item) -> None:
            """Set the size and every item."""

        def whole(self) -> Span[Item]: ...
        def span(self, start: int, length: int) -> Span[Item]: ...


class Signs(Vector[int]):
    dtype = "int8"


class Bytes(Vector[int]):
    dtype = "uint8"


class Ints(Vector[int]):
    dtype = "int32"


class Words(Vector[int]):
    dtype = "uint32"


class Longs(Vector[int]):
    dtype = "int64"


class Reals(Vector[float]):
    dtype = "float64"


class Struct(Shared):
    """A record of numbers, vectors and other structs, all zero at first. It owns its vectors."""

    _declared: ClassVar[dict[str, type]]

    def release(self) -> None:
        for name, kind in self._declared.items():
            if hasattr(kind, "release"):
                getattr(self, name).release()

    def __del__(self) -> None:
        if self._b_base_ is None:  # otherwise this is a member of another struct
            self.release()


Declared = TypeVar("Declared", bound=Struct)
SCALARS: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}


def struct(cls: type[Declared]) -> type[Declared]:
    """Lay a struct out from its annotations."""
    cls._declared = dict(cls.__annotations__)
    cls._fields_ = [(name, SCALARS.get(kind, kind)) for name, kind in cls._declared.items()]
    return cls
