"""`tune export --to script`: a tuned policy as a program, for tools that take an external solver."""

import shlex
import sys
from pathlib import Path
from typing import Any

from search_spaces.command_line import find_description
from search_spaces.description import PLACEHOLDER
from search_spaces.programs import described_program, named_program
from search_spaces.translation import SOLVERS
from solver.errors import InputError
from solver.policies.parameters import RULE
from solver.policies.policy import Policy
from solver.rules.reading import bind, read_rule
from tuner.commands.export import flags_for
from tuner.store.identity import SETTINGS, read_header
from tuner.targets.portfolios import members_of

_OURS = """#!/bin/sh
# A SAT solver under a tuned policy. Usage: SCRIPT [FORMULA [PROOF]]; with no formula, it reads standard input.
# It prints the competitions' "s" and "v" lines, and exits 10 if the formula is satisfiable and 20 if not.
if [ $# -gt 2 ]; then
    echo "usage: $0 [FORMULA [PROOF]]" >&2
    exit 2
fi
exec {command} ${{2:+"--proof=$2"}} -- "${{1:--}}"
"""
_THEIRS = """#!/bin/sh
# A SAT solver with tuned flags. The script's own arguments are passed on.
exec {command}
"""
_SIDE_BY_SIDE = """#!/bin/sh
# A portfolio of tuned flags, with a core for each member. The first answer is printed, and stops the rest.
# Usage: SCRIPT [FORMULA]; with no formula, it reads standard input.
if [ $# -gt 1 ]; then
    echo "usage: $0 [FORMULA]" >&2
    exit 2
fi
work=$(mktemp -d) || exit 1
members=
trap 'kill $members 2>/dev/null; wait; rm -rf "$work"' EXIT
trap 'exit 130' INT
trap 'exit 143' TERM
if [ "${{1:--}}" = - ]; then
    cat >"$work/formula"
    set -- "$work/formula"
fi
mkfifo "$work/ended" && exec 3<>"$work/ended" || exit 1
member() {{
    number=$1
    shift
    trap 'kill $! 2>/dev/null; exit' TERM
    "$@" >"$work/$number" 2>"$work/$number.errors" &
    wait $!
    echo "$number $?" >&3
}}
{starts}
for _ in $members; do
    read -r number code <&3
    if [ "$code" = 10 ] || [ "$code" = 20 ] || grep -Eq '^(s )?(UN)?SAT' "$work/$number"; then
        break
    fi
done
cat "$work/$number"
cat "$work/$number.errors" >&2
exit "$code"
"""


def script_for(source: str, content: dict[str, Any], program: str | None, rule: str | None) -> str:
    """Programs and files are named by their full paths, so that it runs from anywhere."""
    arguments = _solver_arguments(source)
    if content.get("flags") is not None:
        members = members_of(content["policy"])
        contents = (
            [content | {"policy": each, "flags": shlex.split(each)} for each in members]
            if members[1:]
            else [content]
        )
        commands = [
            " ".join(_their_words(source, each, arguments, program, seed))
            for seed, each in enumerate(contents, start=1)
        ]
        if len(commands) == 1:
            return _THEIRS.format(command=commands[0])
        starts = (
            f'member {number} {each} & members="$members $!"' for number, each in enumerate(commands, start=1)
        )
        return _SIDE_BY_SIDE.format(starts="\n".join(starts))
    loaded = None if rule is None else read_rule(rule)
    policy = bind(Policy.parse(content["policy"]), loaded)
    words = [sys.executable, "-P", "-m", "tuner", "solve", f"--policy={policy}"]
    words += [f"--rule={Path(loaded.path).absolute()}"] if loaded and policy.kind == RULE else []
    words += ["--no-preprocess"] if "no-preprocess" in arguments else []
    return _OURS.format(command=shlex.join(words))


def _solver_arguments(source: str) -> dict[str, str]:
    """How the study ran its solver; empty for anything but a study."""
    folder = Path(source) if Path(source).is_dir() else Path(source).parent
    words = (
        read_header(folder).get("solver_arguments", [])
        if Path(source).exists() and (folder / SETTINGS).exists()
        else []
    )
    return dict(str(word).removeprefix("--").partition("=")[::2] for word in words)


def _their_words(
    source: str, content: dict[str, Any], arguments: dict[str, str], program: str | None, seed: int
) -> list[str]:
    """Quoted for the shell. A shipped solver gets none of the flags with which a study seeds and quiets it."""
    name = str(content.get("solver"))
    solver = arguments.get("solver", name)
    if "solver" not in arguments and name not in SOLVERS:
        raise InputError(f"{source}: does not say how to run {name}. Give the study's folder.")
    description, _, folder = find_description(solver)
    given = program or arguments.get("solver-path")
    found = str(named_program(given) if given else described_program(description, folder))
    if solver in SOLVERS:
        return [*map(shlex.quote, [found, *flags_for(source, content, solver, found).flags]), '"$@"']
    fixed = {"seed": str(seed), "here": str(folder)}

    def quoted(word: str) -> str:
        if word == "{flags}":
            return shlex.join(content["flags"])
        parts = [PLACEHOLDER.sub(lambda each: fixed[each[1]], part) for part in word.split("{file}")]
        return '"$@"'.join(shlex.quote(part) if part or word == "" else "" for part in parts)

    return [shlex.quote(found), *map(quoted, description.command[1:])]
