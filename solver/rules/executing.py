"""Running a rule's file, as Python runs a script."""

import ast
import importlib
import os
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from solver.errors import InputError

MAX_LINES = 5_000_000  # that a file may run outside the rule, which takes about a second
_ONE_AT_A_TIME = threading.RLock()


class _Endless(BaseException):
    """The file's own handlers do not take it for an error of theirs."""


def mistake(path: str, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}{f', line {line}' if line else ''}: {cause}")


def parse(path: str, source: str) -> ast.Module:
    try:
        compile(source, path, "exec", dont_inherit=True)
        return ast.parse(source, path)
    except (SyntaxError, ValueError, RecursionError) as error:
        raise mistake(path, getattr(error, "lineno", None), f"{getattr(error, 'msg', error)}.") from None


def execute(path: str, source: str) -> dict[str, Any]:
    """The names that the file defines."""
    names: dict[str, Any] = {"__name__": "restart_rule", "__file__": path}
    code, folder = compile(source, path, "exec", dont_inherit=True), os.path.dirname(os.path.abspath(path))
    try:
        with _ONE_AT_A_TIME, _importing_from(folder), _counting_lines(path):
            exec(code, names)
    except (Exception, SystemExit, _Endless) as error:
        lines = [each.lineno for each in traceback.extract_tb(error.__traceback__) if each.filename == path]
        cause = (
            str(error) if isinstance(error, _Endless) else f"{type(error).__name__}: {error}".rstrip(": .")
        )
        raise mistake(path, lines[-1] if lines else None, f"{cause}.") from None
    return names


@contextmanager
def _importing_from(folder: str) -> Iterator[None]:
    """Modules beside the file are found, and forgotten afterwards: they may change, or another rule have its own."""
    known, was_not_writing = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # Python misses an edit within the second in which it wrote that
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = was_not_writing
        new = {name: sys.modules[name] for name in sys.modules.keys() - known}
        for name in new:
            if _lies_in(folder, new.get(name.partition(".")[0])):
                del sys.modules[name]


def _lies_in(folder: str, module: object) -> bool:
    places = getattr(module, "__path__", None) or [getattr(module, "__file__", None) or ""]
    return any(os.path.dirname(each) == folder for each in places)


@contextmanager
def _counting_lines(path: str) -> Iterator[None]:
    """No time limit has begun yet, so a loop that never ends must be stopped here."""
    left = MAX_LINES

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal left
        left -= 1
        if left < 0:
            raise _Endless(f"this loop seems endless: the file has run {MAX_LINES:,} lines")
        return count

    earlier = sys.gettrace()
    sys.settrace(lambda frame, *_: count if frame.f_code.co_filename == path else None)
    try:
        yield
    finally:
        sys.settrace(earlier)
