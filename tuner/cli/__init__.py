"""The command line. It only parses and prints, and imports nothing slow until a command needs it."""

import os
import sys
import warnings

from solver.errors import FormulaWarning, InputError
from tuner.cli.app import app
from tuner.cli.output import complain

CLOSED_PIPE = 141  # as if by SIGPIPE


def main() -> None:
    warnings.simplefilter("ignore", FormulaWarning)  # commands print these themselves
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app()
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
