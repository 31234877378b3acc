"""The decorators that compile kernel code, and the only place that sets numba's options."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from solver.cache import cache_folder
from solver.revision import revision

Function = TypeVar("Function", bound=Callable[..., Any])

# `_nrt=False` is private to numba. It leaves reference counting out, and refuses code that would need it.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernel code calls."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """Like `kernel`, for a helper whose body replaces each call."""
    return _internal(function, forceinline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its machine code is kept on disk."""
    # numba's own cache misses changes to functions in other files, so the folder is named after them all.
    checks = "-checked" if numba.config.BOUNDSCHECK else ""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder("kernel", f"{revision()}-{numba.__version__}{checks}"))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def _internal(function: Function, *, forceinline: bool) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles the function again for every constant that is passed to it.
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, dispatcher)
