"""Keeping each entry point's machine code on disk, and loading it without numba.

A file is a checksum and then an object file. Its name has a hash of the source that it was compiled from, and its
folder's one of the toolchain. So a stale one is never looked at, and a damaged one is compiled again.
"""

import ctypes
import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import binding

from solver.compiling.cache import ADVICE, cache_folder, folders_to_read, warn_once
from solver.compiling.toolchain import toolchain
from solver.errors import InputError, reason

_IMPORT = re.compile(rb"^from ((?:solver|tuner)[\w.]*) import", re.MULTILINE)
_PACKAGES = Path(__file__).parents[2]
_COMPILER = ("solver.kernel.runtime.compiler", "solver.kernel.runtime.instructions")
_CHECKSUM_BYTES = 32
_unsaved: dict[str, bytes] = {}


def address_of(function: Callable[..., Any], compile_as: Callable[[str], bytes]) -> int:
    """Load the function, from one thread at a time. `compile_as` makes and stores an object file with a symbol."""
    symbol = symbol_of(function)
    code = stored(symbol) or compile_as(symbol)
    engine = _engine()
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return int(engine.get_function_address(symbol))


def symbol_of(function: Callable[..., Any]) -> str:
    files, waiting = {}, [function.__code__.co_filename, *map(_path_of, _COMPILER)]
    while waiting:
        if (path := waiting.pop()) not in files:
            files[path], imported = _scanned(path)
            waiting += imported
    source = b"".join(sorted(files.values())) + function.__qualname__.encode()
    return f"{function.__name__}_{hashlib.sha256(source).hexdigest()[:16]}"


def stored(symbol: str) -> bytes | None:
    for folder in folders_to_read("kernel", toolchain()):
        with suppress(OSError):
            content = (folder / f"{symbol}.o").read_bytes()
            if _checksum(symbol, code := content[_CHECKSUM_BYTES:]) == content[:_CHECKSUM_BYTES]:
                return code
    return _unsaved.get(symbol)


def store(symbol: str, code: bytes) -> bytes:
    """If no disk takes it, the code is kept for this process alone."""
    try:
        folder = cache_folder("kernel", toolchain())
        partial = folder / f".{os.urandom(8).hex()}.part"
        try:
            partial.write_bytes(_checksum(symbol, code) + code)
            partial.replace(folder / f"{symbol}.o")
        finally:
            partial.unlink(missing_ok=True)
    except (OSError, InputError) as error:
        cause = f"{folder}: {reason(error)}. {ADVICE}" if isinstance(error, OSError) else error
        warn_once(f"every command will compile the solver again: {cause}")
        _unsaved[symbol] = code
    return code


def _checksum(symbol: str, code: bytes) -> bytes:
    return hashlib.sha256(symbol.encode() + code).digest()


@cache
def _scanned(path: str) -> tuple[bytes, list[str]]:
    """A source file's hash, and the project's files that it imports at its top."""
    with open(path, "rb") as file:
        source = file.read()
    return hashlib.sha256(source).digest(), [_path_of(name.decode()) for name in _IMPORT.findall(source)]


@cache
def _path_of(module: str) -> str:
    stem = os.path.join(_PACKAGES, *module.split("."))
    return os.path.join(stem, "__init__.py") if os.path.isdir(stem) else f"{stem}.py"


@cache
def _engine() -> Any:
    """LLVM's linker. It is never freed, since a thread may be running its code when Python exits."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    binding.add_symbol(
        "PyMem_RawRealloc", ctypes.cast(ctypes.pythonapi.PyMem_RawRealloc, ctypes.c_void_p).value
    )
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(engine))
    return engine
