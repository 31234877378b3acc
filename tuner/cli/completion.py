"""`tune --install-completion`."""

import os
from pathlib import Path

import click
from click.shell_completion import get_completion_class

from solver.errors import InputError
from tuner.support.files import write_text

PROGRAM, VARIABLE = "tune", "_TUNE_COMPLETE"  # click derives the variable from the name
# By shell: the script, the start-up file that must load it, and the line that does so. Fish finds the script itself.
PLACES = {
    "bash": (".bash_completions/tune.sh", ".bashrc", "source ~/.bash_completions/tune.sh"),
    "zsh": (".zfunc/_tune", ".zshrc", "fpath+=~/.zfunc; autoload -Uz compinit; compinit"),
    "fish": (".config/fish/completions/tune.fish", "", ""),
}


def install_completion(root: click.Command) -> str:
    """Returns what to tell the user."""
    shell = Path(os.environ.get("SHELL", "")).name
    if shell not in PLACES or (completion := get_completion_class(shell)) is None:
        raise InputError(f'there is completion for {", ".join(PLACES)}, but $SHELL names "{shell}".')
    name, start_up, line = PLACES[shell]
    script, loader = Path.home() / name, Path.home() / start_up
    script.parent.mkdir(parents=True, exist_ok=True)
    write_text(script, completion(root, {}, PROGRAM, VARIABLE).source())
    if line and not (loader.exists() and line.encode() in loader.read_bytes()):
        with loader.open("a") as file:
            file.write(f"\n{line}\n")
    return f"Wrote {script}. Completion works in the next shell that you start."
