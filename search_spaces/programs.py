"""Finding another solver's program, checking that it can start, and asking for its options and version."""

import codecs
import os
import re
import shlex
import shutil
import signal
import subprocess
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Timer

from search_spaces.description import PLACEHOLDER, Description
from search_spaces.help_text import ProgramOptions, parse_help
from solver.errors import InputError, reason
from solver.io.paths import user_path

HELP_BYTES = 1 << 20
SHOWN_CHARACTERS = 300  # of a help text that lists none of the expected options
SHELLS = ("sh", "bash", "dash", "ksh", "zsh")
_WINDOWS_LINES = "the script has Windows line ends (CRLF), so {}. Convert it with dos2unix"


def find_program(name: str | Path, mode: int = os.X_OK) -> Path | None:
    """The program at this path; or, for a bare name, on PATH or among those that pip installs."""
    wheels = Path(sysconfig.get_path("platlib"), "sage_wheels", "bin")
    found = shutil.which(name, mode) or shutil.which(name, mode, path=wheels)
    return Path(found).absolute() if found else None


def named_program(given: str | Path) -> Path:
    """The program that a user pointed to."""
    path = user_path(given)
    if (
        found := find_program(path.absolute())
        or find_program(given)
        or find_program(path.absolute(), os.F_OK)
    ):
        return startable(found)
    cause = "a folder" if path.is_dir() else "no such file"
    raise InputError(f"{given}: {cause}. --solver-path must name the solver's program.")


def described_program(description: Description, folder: Path) -> Path:
    """The program that the command starts with. A relative path starts at the folder."""
    name = description.command[0].replace("{here}", str(folder))
    wanted = folder / name if os.sep in name else name
    if found := find_program(wanted) or find_program(wanted, os.F_OK):
        return startable(found)
    advice = f"{description.install} If it is installed elsewhere, name it with --solver-path."
    if os.path.isfile(folder / name):
        advice = f'For the file of that name in {folder}, write "./{name}".'
    raise InputError(f'solver {description.name}: the program "{name}" was not found. {advice.strip()}')


def startable(program: Path) -> Path:
    """The program, unless the system would refuse to start it. The system's own error often names a wrong cause."""
    line = _first_line(program)
    interpreter = os.fsdecode(next(iter(line[2:].split()), b""))
    if not os.access(program, os.X_OK):
        cause = f"not executable. Run: chmod +x {shlex.quote(str(program))}"
    elif line.startswith(codecs.BOM_UTF8):
        cause = "the script starts with a byte-order mark, which hides its #! line. Save it without one"
    elif not line.startswith(b"#!"):
        is_text = line and not re.search(rb"[\x00-\x08\x7f-\xff]", line[:8]) and not line.startswith(b"MZ")
        cause = "the script has no #! line. Start it with one, such as #!/bin/sh" if is_text else ""
    elif line.endswith(b"\r\n"):
        cause = _WINDOWS_LINES.format("its #! line names no interpreter")
    elif not os.path.isfile(interpreter):
        cause = f'its #! line names the interpreter "{interpreter}", which does not exist'
    else:
        cause = ""
    if cause:
        raise InputError(f"{program}: {cause}.")
    return program


def check_shell_script(program: Path, arguments: Sequence[str]) -> None:
    """For a command such as `bash run.sh`."""
    script = next((word for word in arguments if not word.startswith("-")), "")
    if program.name in SHELLS and os.path.isfile(script) and _first_line(Path(script)).endswith(b"\r\n"):
        raise InputError(f"{script}: {_WINDOWS_LINES.format(f'{program.name} cannot read it')}.")


def _first_line(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.readline(4096)
    return b""


def inspect_program(description: Description, folder: Path, program: Path) -> tuple[ProgramOptions, str]:
    """The program's options and its version, as far as the description says how to ask for them."""
    expected = {
        word for each in description.parameters.values() for word in each.flag_words if word[:1] == "-"
    }
    launchers = list(dict.fromkeys(_launchers(description, folder, program)))
    options, launcher = ProgramOptions(), launchers[0]
    arguments = [word.replace("{here}", str(folder)) for word in description.help]
    for attempt in launchers if arguments else ():
        text = _output_of([*attempt, *arguments], description.hang_seconds)
        listed = parse_help(text)
        if not expected or len(listed.lacking(expected)) < len(expected):
            options, launcher = listed, attempt
            break
        if not options.evidence:
            shown = "".join(filter(str.isprintable, " ".join(text.split())))[:SHOWN_CHARACTERS]
            options = replace(
                listed, evidence=f"`{shlex.join([*attempt, *arguments])}` printed: {shown or 'nothing'}"
            )
    version = ""
    if query := description.program_version:
        text = _output_of([*launcher, *query.arguments], description.hang_seconds)
        found = re.search(query.pattern, text, re.MULTILINE)
        version = "".join(filter(str.isprintable, found[1] or ""))[:80] if found else ""
    return replace(options, label=f"{description.name} {version}".strip()), version


def _launchers(description: Description, folder: Path, program: Path) -> Iterator[tuple[str, ...]]:
    """Ways to start the solver without a formula, the likeliest first.

    They are: every word before the first that changes from run to run (`java -jar x.jar`), those words up to
    the last that names a file, and the program with only its script.
    """
    words = [word.replace("{here}", str(folder)) for word in description.command[1:]]
    end = next(
        place
        for place, word in enumerate(description.command[1:])
        if set(PLACEHOLDER.findall(word)) - {"here"}
    )
    awaits_value = end and words[end] in ("{seed}", "{file}") and words[end - 1].startswith("-")
    yield str(program), *words[: end - 1 if awaits_value else end]
    files = [place + 1 for place, word in enumerate(words[:end]) if os.path.isfile(word)]
    yield str(program), *words[: max(files, default=0)]
    scripts = [word for word in words if word.startswith(str(folder)) and os.path.isfile(word)]
    yield str(program), *scripts[:1]


def _output_of(command: Sequence[str], seconds: float) -> str:
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        raise InputError(f"{command[0]}: cannot be run: {reason(error)}.") from None

    def stop() -> None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)

    timer = Timer(seconds, stop)
    with process:
        assert process.stdout
        timer.start()
        try:
            return process.stdout.read(HELP_BYTES).decode(errors="replace")
        finally:
            timer.cancel()
            stop()
