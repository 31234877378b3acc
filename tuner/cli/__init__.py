"""The command line. It only parses and prints, and imports nothing slow until a command needs it."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module

CLOSED_PIPE = 141  # as if by SIGPIPE
QUICK = {
    "solve": "solving",
    "predict": "predicting",
}  # the commands that `quick.py` can read, and their modules


def launch() -> None:
    """`main`, for a process of its own, which a flow may start thousands of times."""
    if not QUICK.keys() & sys.argv[1:2]:
        return main()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or importing NumPy starts a thread for each core
    gc.set_threshold(200_000)  # importing makes nearly that many objects, and no garbage
    try:
        main()
    except SystemExit as end:  # `main` has flushed the output, and taking Python apart would only add a tenth
        atexit._run_exitfuncs()
        os._exit(int(end.code or 0))


def main() -> None:
    from solver.errors import FormulaWarning, InputError
    from tuner.cli.output import complain

    warnings.simplefilter("ignore", FormulaWarning)  # commands print these themselves
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            _run(sys.argv[1:])
        finally:
            sys.stdout.flush()
    except InputError as error:
        complain(str(error))
        sys.exit(1)
    except MemoryError as error:
        complain(str(error) or "out of memory.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(CLOSED_PIPE)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
        sys.exit(1)


def _run(words: list[str]) -> None:
    if words and words[0] in QUICK:
        from tuner.cli.quick import UsageError, parse

        command = import_module(f"tuner.cli.{QUICK[words[0]]}")
        if arguments := parse(command.Arguments, words[1:], command.BARE):
            with suppress(UsageError):  # typer then meets it too, and words it
                sys.exit(command.run(arguments))
    from tuner.cli.app import app

    app()
