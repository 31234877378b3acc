"""The command line. It only parses and prints, and imports nothing slow until a command needs it."""

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import click

CLOSED_PIPE = 141  # as if by SIGPIPE
COMMANDS = {  # and their modules
    **{
        name: name
        for name in ("solve", "report", "compare", "tournament", "export", "predict", "features", "train")
    },
    **dict.fromkeys(("schedule", "presets", "families"), "catalogues"),
}
QUICK = {"solve", "predict"}  # a flow may start these thousands of times


def launch() -> None:
    """`main`, for a process of its own."""
    if QUICK.isdisjoint(sys.argv[1:2]):
        return main()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or importing NumPy starts a thread for each core
    gc.set_threshold(200_000)  # no collection while importing, which makes many objects and no garbage
    try:
        main()
    except SystemExit as end:  # `main` has flushed the output, so skip Python's slow shutdown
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


def load_command(name: str) -> "click.Command":
    command: click.Command = getattr(import_module(f"tuner.cli.{COMMANDS[name]}"), name)
    return command


def _run(words: list[str]) -> None:
    """A command that is named first starts without the root, whose options are those of a study."""
    import click

    if words and words[0] in COMMANDS:
        command, name, words = load_command(words[0]), f"tune {words[0]}", words[1:]
    else:
        from tuner.cli.study import study

        command, name = study, "tune"
    if not words:  # as when the shell asks for completions
        command.main(words, name)
    try:  # `command.main` would end with the code 1 at Ctrl-C and at a closed pipe
        with command.make_context(name, words) as context:
            command.invoke(context)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.exceptions.Exit as end:
        sys.exit(end.exit_code)
