"""The nearest flags of another solver for a policy of the built-in one, and what is lost on the way."""

from pathlib import Path

from search_spaces.description import Description, read_description
from search_spaces.dialects.biere import to_cadical, to_kissat
from search_spaces.dialects.draft import Translation
from search_spaces.dialects.minisat import to_glucose, to_minisat
from search_spaces.help_text import ProgramOptions
from search_spaces.programs import find_program, inspect_program, named_program
from solver.errors import InputError, suggestion
from solver.policies.parameters import RULE
from solver.policies.policy import Policy

SOLVERS = {"minisat": to_minisat, "glucose": to_glucose, "cadical": to_cadical, "kissat": to_kissat}


def translate(policy: Policy, solver: str, program: str | Path | None = None) -> Translation:
    """If the program is installed, the flags are those of its version."""
    if solver not in SOLVERS:
        raise InputError(f'there is no translation to "{solver}". {suggestion(solver, SOLVERS)}')
    if policy.kind == RULE:
        raise InputError(
            f"a restart rule is Python code for the built-in solver, and {solver} has no flags for it."
        )
    return fit_flags(SOLVERS[solver](policy), solver, program)


def installed_version(solver: str, program: str | Path | None) -> str:
    """Empty if the solver is not installed, or does not tell its version."""
    return _inspect(solver, program)[2]


def fit_flags(translation: Translation, solver: str, program: str | Path | None) -> Translation:
    """Flags for some version of a shipped solver, in the names and ranges of the installed one."""
    description, options, _ = _inspect(solver, program)
    aliases = _aliases(description)
    flags, lost = [], list(translation.lost)
    for flag in translation.flags:
        name, equals, value = flag.partition("=")
        names = aliases.get(name, [name])
        if options.names is None and name != names[0]:
            lost.append(f"{solver} was not found. Its later releases take {names[0]} in place of {name}.")
        elif known := [each for each in names if not options.lacking([each])]:
            name = known[0]
        else:
            lost.append(f"The installed {options.label} has no {name}, so {flag} is left out.")
            continue
        low, high = options.bounds.get(name, (0, -1))
        if low <= high and value.isdecimal() and not low <= int(value) <= high:
            wanted, value = value, str(min(max(int(value), low), high))
            lost.append(f"{options.label} cannot take {wanted} for {name}; the nearest is {value}.")
        flags.append(name + equals + value)
    return Translation(flags, lost)


def _inspect(solver: str, program: str | Path | None) -> tuple[Description, ProgramOptions, str]:
    description, path = read_description(solver)
    found = named_program(program) if program else find_program(description.command[0])
    return description, *(
        inspect_program(description, path.parent, found) if found else (ProgramOptions(), "")
    )


def _aliases(description: Description) -> dict[str, list[str]]:
    """For an option that was renamed, all of its names, the latest first."""
    groups = (
        [template.partition("=")[0] for template in each.templates if " " not in template]
        for each in description.parameters.values()
    )
    return {name: names for names in groups for name in names}
