"""The decorators of kernel code. They only mark a function: numba is imported once something must be compiled."""

import ctypes
import importlib
import pickle
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from solver.kernel.runtime.memory import SCALARS

Function = TypeVar("Function", bound=Callable[..., Any])
_LOADING = threading.RLock()


def kernel(function: Function) -> Function:
    """Mark a function that only other kernel code calls."""
    return cast(Function, Kernel(function))


def inline(function: Function) -> Function:
    """Like `kernel`, for a helper whose body replaces each call."""
    return cast(Function, Kernel(function, inlined=True))


def entry(function: Function) -> Function:
    """Mark a function that Python calls, with the types that it is annotated with. It runs without the GIL."""
    return cast(Function, Entry(function))


def instruction(name: str) -> Any:
    """The function of `instructions.py` with this name, which kernel code can call."""
    return _Instruction(name)


def _compiler() -> Any:
    return importlib.import_module("solver.kernel.runtime.compiler")


class _Instruction:
    def __init__(self, name: str) -> None:
        self._name = name

    @cached_property
    def _numba_type_(self) -> Any:
        return _compiler().type_of_instruction(self._name)


class Kernel:
    def __init__(self, function: Callable[..., Any], *, inlined: bool = False) -> None:
        self.function, self._inlined = function, inlined

    @cached_property
    def dispatcher(self) -> Any:
        return _compiler().dispatcher_of(self.function, inlined=self._inlined)

    @property
    def _numba_type_(self) -> Any:
        """How numba learns what this is, when it meets a call."""
        return self.dispatcher._numba_type_


class Entry(Kernel):
    """Calls machine code by numba's convention: `status = function(&result, &exception, arguments...)`."""

    _call: Any = None

    def __call__(self, *arguments: Any) -> Any:
        call = self._call or self.load()
        result, exception = self._result(), ctypes.c_void_p()
        if call(result, exception, *arguments) > 0:
            raise _exception_at(exception.value or 0)
        return result.value if self._returns else None

    def bind(self, *arguments: Any) -> Callable[[], int]:
        """The call with these arguments, at a fraction of the cost. Each is a ctypes object, and may change."""
        call = ctypes.cast(self.load(), ctypes.CFUNCTYPE(ctypes.c_int32))
        result, exception = self._result(), ctypes.c_void_p()
        passed = (
            ctypes.byref(result),
            ctypes.byref(exception),
            *(ctypes.byref(each) if isinstance(each, ctypes.Structure) else each for each in arguments),
        )

        def bound() -> int:
            if call(*passed) > 0:
                raise _exception_at(exception.value or 0)
            return result.value  # type: ignore[no-any-return]

        return bound

    def load(self) -> Any:
        """Get the machine code from the cache, compiling it if it is not there."""
        from solver.compiling import machine_code

        with _LOADING:
            if self._call is None:
                kinds = dict(self.function.__annotations__)
                self._returns = kinds.pop("return")
                self._result = SCALARS.get(self._returns, ctypes.c_int64)
                shape = ctypes.CFUNCTYPE(
                    ctypes.c_int32,
                    ctypes.POINTER(self._result),
                    ctypes.POINTER(ctypes.c_void_p),
                    *(SCALARS.get(kind) or ctypes.POINTER(kind) for kind in kinds.values()),
                )
                self._call = shape(machine_code.address_of(self.function, self._compile))
        return self._call

    def _compile(self, symbol: str) -> bytes:
        """Another process can import only the project's own entries."""
        from solver.compiling import building, machine_code

        if not self.function.__module__.startswith(("solver.", "tuner.")):
            return machine_code.store(symbol, self.compile_here(symbol))
        building.build([self.function])
        return cast(bytes, machine_code.stored(symbol))

    def compile_here(self, symbol: str) -> bytes:
        return cast(bytes, _compiler().object_code(self.function, self.dispatcher, symbol))


class _Raised(ctypes.Structure):
    """The start of numba's record of an exception."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def _exception_at(address: int) -> BaseException:
    """The pickle is a constant in the machine code."""
    raised = _Raised.from_address(address)
    kind, arguments, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
    return cast(BaseException, kind(*arguments))
