"""Another solver's program as a target."""

import hashlib
import os
import shlex
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from search_spaces.command_line import find_description
from search_spaces.dead_rules import noting_dead_rules
from search_spaces.description import (
    PLACEHOLDER,
    RESTARTS,
    SHIPPED,
    Description,
    FlagDimension,
    FlagSpaceFile,
)
from search_spaces.flags import flag_space, split_flags, stored_flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.parameter_files.reading import FILE_DEFAULTS, read_flag_space
from search_spaces.programs import check_shell_script, described_program, inspect_program, named_program
from search_spaces.space import Space
from search_spaces.tomlfile import digest_of, read_toml
from solver.errors import InputError, suggestion
from solver.formula import Formula
from solver.policies.policy_file import read_document
from solver.problem import Problem, prepare
from tuner.targets.answers import measure
from tuner.targets.copies import Copy
from tuner.targets.portfolios import joined, members_of, side_by_side
from tuner.targets.processes import Limits, run_program
from tuner.targets.revision import program_revision
from tuner.targets.target import CAPPED, Measurement

LARGEST_SEED = 2 * 10**9  # CaDiCaL's limit, and below the modulus of MiniSat's generator
OUTPUT_BYTES = 1 << 20  # kept of each end of the output, besides room for a model
FULL = "full"


def load_external(
    solver: str | Path,
    program: str | os.PathLike[str] | None = None,
    *,
    space: str | Path | None = None,
    memory: int | None = None,
) -> "External":
    """A shipped target by its name, the one that a user's file describes, or a command line."""
    description, source, folder = find_description(solver)
    found = named_program(os.fspath(program)) if program else described_program(description, folder)
    check_shell_script(found, [word.replace("{here}", str(folder)) for word in description.command[1:]])
    options, version = inspect_program(description, folder, found)
    target = External(description, source, folder, found, options, version, space, memory)
    spaces = target._known_spaces()  # which checks them
    dimensions = [each for space in spaces for each in space.dimensions.values()]
    words = {word for each in dimensions if isinstance(each, FlagDimension) for word in each.flag_words}
    target = replace(target, flag_words=tuple(sorted(words)))
    return replace(target, revision=target._revision_of(found))


@dataclass(frozen=True)
class External:
    description: Description
    source: Path | None  # the description's file; None for a command line
    folder: Path  # what {here} stands for
    program: Path
    options: ProgramOptions
    version: str
    chosen_space: str | Path | None = None  # as given to --space
    memory: int | None = None  # the limit for one run, in bytes
    flag_words: tuple[str, ...] = ()  # all that its spaces can add to the command
    revision: str = ""
    is_builtin: bool = False
    per_second: float = 1.0
    floor: float = 0.005

    @property
    def name(self) -> str:
        return self.description.name

    @property
    def is_shipped(self) -> bool:
        return self.source is not None and self.folder == SHIPPED.absolute()

    @cached_property
    def _option_variables(self) -> list[str]:
        """Those of the environment that would change the program's defaults. Runs are made without them."""
        prefix = self.description.environment_prefix
        return sorted({prefix + name.lstrip("-").upper() for name in self.options.names or () if prefix})

    def policy(self, text: str) -> str:
        """Flags, "default", the name of a start, a policy file or a study's folder; or several, with `+` between."""
        if len(members := members_of(text)) > 1 and not os.path.exists(text):
            return joined([self.policy(each) for each in members])
        spaces = self._known_spaces()
        starts = {name: space.render(point) for space in spaces[::-1] for name, point in space.starts.items()}
        if text.strip() in ("", "default"):
            # A wrapper for SMAC expects every parameter, so its PCS file's defaults are spelled out.
            return starts.get(FILE_DEFAULTS, "") if text.strip() and not self.description.parameters else ""
        if text in starts:
            return starts[text]
        if os.path.exists(text) or (text.endswith(".json") and not text.startswith("-")):
            return self._stored_policy(Path(text))
        words = split_flags(text)
        for space in spaces[:1]:  # the same flags are always spelled the same way
            if (point := space.locate(text)) is not None:
                return space.render(point)
        if not words[0].startswith("-") and not any(space.locate(text) for space in spaces):
            raise InputError(
                f'policy "{text}": {self.name} takes its own flags, a study, or one of: '
                f"{', '.join(['default', *starts])}. `tune export` turns a built-in policy into flags."
            )
        if lacking := self.options.lacking(words):
            hint = suggestion(lacking[0], sorted(self.options.names or ()))
            hint = hint if hint.startswith("Did") else "See its help."
            raise InputError(f'policy "{text}": {self.program} has no option {lacking[0]}. {hint}')
        return shlex.join(words)

    def _known_spaces(self) -> list[Space]:
        """The spaces whose starts a policy may name. Where two use the same name, the earlier one wins."""
        spaces = [self._shipped_restarts()] if self.is_shipped else []
        spaces += [self.space(None)] if self.description.parameters else []
        return spaces + ([] if self.chosen_space is None else [self.space(self.chosen_space)])

    def _stored_policy(self, path: Path) -> str:
        content = read_document(path)
        if (solver := content.get("solver", "builtin")) != self.name:
            raise InputError(f"{path}: this policy is for the solver {solver}, not for {self.name}.")
        return shlex.join(split_flags(content["policy"]))

    def space(self, name: str | Path | None) -> Space:
        is_file = isinstance(name, Path) or (name not in (None, "default") and os.path.isfile(str(name)))
        if is_file:
            space = read_flag_space(Path(str(name)), self.description, self.options)
        elif name in (None, "default", FULL):
            space = self._own_space()
        elif name == RESTARTS and self.is_shipped:
            space = self._shipped_restarts()
        else:
            names = [FULL, RESTARTS] if self.is_shipped else [FULL]
            raise InputError(f'space "{name}": no such name or file. {suggestion(str(name), names)}')
        return self._with_notes(space)

    def stored_space(self, definition: Mapping[str, Any], place: str) -> Space:
        return self._with_notes(stored_flag_space(definition, place, self.options))

    def _own_space(self) -> Space:
        if self.source is None or not self.description.parameters:
            raise InputError(
                f"solver {self.name}: there is nothing to tune. Give its parameters with --space, "
                "as a PCS file, a parameter file of irace, or TOML. For your own build of a shipped solver, "
                "give that one's name to --solver and the program to --solver-path."
            )
        changes = self.description.with_changes
        space = flag_space(
            self.description, str(self.source), self.options, with_changes=changes, lenient=self.is_shipped
        )
        return noting_dead_rules(replace(space, file_digest=digest_of(self.source)), str(self.source))

    def _shipped_restarts(self) -> Space:
        return self.lenient_space(SHIPPED / RESTARTS / f"{self.name}.toml", self.options)

    def lenient_space(self, path: Path, options: ProgramOptions) -> Space:
        """The space in this file, without the parameters for which the program has no flag."""
        content = read_toml(path, FlagSpaceFile)
        return flag_space(
            content, str(path), options, with_changes=self.description.with_changes, lenient=True
        )

    def _with_notes(self, space: Space) -> Space:
        notes = [f"The flags are meant for {self.name} {self.version}."] if self.version else []
        if not self.description.shuffle and "{seed}" not in " ".join(self.description.command):
            notes.append(
                f"The command of {self.name} takes no {{seed}}, so its runs on a formula may be mere repeats. "
                'Add {seed} to it, or "shuffle = true" to its description.'
            )
        if ignored := [name for name in self._option_variables if name in os.environ]:
            notes.append(
                f"Runs are made without {', '.join(ignored)}, which would set options of {self.name}. "
                "Unset them when you use the result."
            )
        return replace(space, notes=(*notes, *space.notes))

    def command(self, policy: str, seed: int, path: str) -> list[str]:
        values = {
            "seed": str(program_seed(seed)),
            "file": f"./{path}" if path.startswith("-") else path,
            "here": str(self.folder),
        }
        words = [str(self._local_program())]
        for word in self.description.command[1:]:
            if word == "{flags}":
                words += split_flags(members_of(policy)[0])
            else:
                words.append(PLACEHOLDER.sub(lambda found: values[found[1]], word))
        return words

    def usage(self, policy: str) -> str:
        """The command for a user's own FILE. A shipped solver needs none of the arguments that a study adds."""
        if not self.is_shipped:
            return shlex.join(self.command(policy, 0, "FILE"))
        is_on_path = shutil.which(self.program.name) == str(self.program)
        return shlex.join(
            [self.program.name if is_on_path else str(self.program), *split_flags(policy), "FILE"]
        )

    def start(self) -> None:
        program = self._local_program()
        if self._revision_of(program) != self.revision:
            raise InputError(
                f"{program} is not the build of {self.name} that this study began with, or a file that its "
                "command names differs. Install the same build and files on every machine."
            )

    def prepare(self, formula: Formula, interrupted: Callable[[], bool]) -> Copy:
        return Copy(formula, self.description.shuffle)

    def restrict(self, prepared: Copy, cube: Sequence[int]) -> Copy:
        return prepared.restricted(cube)

    def problem(self, prepared: Copy, interrupted: Callable[[], bool]) -> Problem:
        """Kept with the copy, since a formula is cut several times."""
        problem = prepared.problem or prepare(prepared.formula, interrupted=interrupted)
        if not interrupted():  # else it may be only partly preprocessed
            prepared.problem = problem
        return problem

    def run(
        self, prepared: Copy, policy: str, seed: int, cap: float, interrupted: Callable[[], bool]
    ) -> Measurement:
        if len(members := members_of(policy)) > 1:

            def run_member(member: str, seed: int, cap: float) -> Measurement | None:
                measured = self.run(prepared, member, seed, cap, interrupted)
                return None if interrupted() else measured

            return side_by_side(members, seed, cap, run_member, prepared.measured) or Measurement(
                CAPPED, 0.0, 0.0
            )
        output_bytes = OUTPUT_BYTES + 12 * prepared.formula.variables
        limits = Limits(cap, output_bytes, self.description.hang_seconds, self.memory or 0)
        with prepared.file_for(program_seed(seed)) as path:
            ending = run_program(
                self.command(policy, seed, str(path)), limits, interrupted, self._option_variables
            )
        return measure(ending, self.description.answer, prepared.formula, limits, prepared.cube)

    def _local_program(self) -> Path:
        """A worker on another machine may keep the program elsewhere."""
        if os.access(self.program, os.X_OK):
            return self.program
        return described_program(self.description, self.folder)

    def _revision_of(self, program: Path) -> str:
        return program_revision(self.description, self.folder, program, self.flag_words, self.memory)


def program_seed(seed: int) -> int:
    """Scrambled, because 0 is illegal or the default, and small seeds start MiniSat's generator alike."""
    return 1 + int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:8]) % LARGEST_SEED
