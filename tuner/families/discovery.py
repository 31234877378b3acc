"""Finding a family's files in a folder, an archive, a list or a glob."""

import glob
import io
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote_to_bytes

from search_spaces.formats import refuse_scenario
from solver.errors import InputError, reason, suggestion
from solver.io.dimacs import check_start
from solver.io.outputs import has_dimacs_header, starts_as_dimacs
from solver.io.paths import user_path
from solver.io.textfile import read_text
from tuner.families.archives import Member, is_archive, refuse_unreadable, visit_members
from tuner.families.generated import GENERATED
from tuner.families.list_columns import Columns, split_columns

MAX_LISTED = 5
_FORMULA_NAME = re.compile(r"\.(i?cnf|dimacs)(\.(gz|xz|bz2|lzma|zst|lz4|z))?$", re.IGNORECASE)


@dataclass
class Found:
    files: dict[str, Path] = field(default_factory=dict)  # by name within the family
    skipped: dict[str, str] = field(default_factory=dict)  # and why
    origins: dict[Path, str] = field(default_factory=dict)  # where each unpacked file came from
    answers: dict[str, str] = field(default_factory=dict)  # "SAT" or "UNSAT" by name, where a list says so
    remarks: list[str] = field(default_factory=list)  # about the extra columns of a list

    def skipped_in_words(self) -> list[str]:
        """Sentences about all that was passed over. Only the first few files are named for each reason."""
        kinds = defaultdict(list)
        for name, why in self.skipped.items():
            kinds[why.partition(" as ")[0]].append(f"{printable(name)} ({why})")
        listed = []
        for kind, names in kinds.items():
            listed += names[:MAX_LISTED]
            if len(names) > MAX_LISTED:
                listed.append(f"{len(names) - MAX_LISTED} more ({kind})")
        return ([f"Skipped {', '.join(listed)}."] if listed else []) + self.remarks


def printable(name: str) -> str:
    """The name with escapes for any bytes that are not valid text."""
    return name.encode(errors="backslashreplace").decode()


def discover(source: str | os.PathLike[str]) -> Found:
    text, found = os.fspath(source), Found()
    path = user_path(text)
    if not text.strip():
        raise InputError("the family's name is empty.")
    if path.is_dir():
        _add_folder(found, path, Path())
    elif path.is_file() and is_archive(path.name):
        _add_archive(found, path, "")
    elif path.is_file() and _is_formula(path):
        found.files[path.name] = path
    elif path.exists():
        _add_list(found, path)
    elif not _add_matches(found, Path(), os.path.expanduser(text)):
        hint = suggestion(text, GENERATED).replace("Choose from:", "The built-in families are")
        raise InputError(f'family "{text}": no such folder, file or built-in family. {hint}')
    if not found.files:
        others = f" ({len(found.skipped)} other files were passed over)" if found.skipped else ""
        raise InputError(f"{text}: the family is empty: there is no CNF file in it{others}.")
    return found


def _is_formula(path: Path) -> bool:
    """By its name, so that a broken formula is reported rather than skipped; or else by its header."""
    return bool(_FORMULA_NAME.search(path.name)) or has_dimacs_header(path)


def _add_file(found: Found, path: Path, name: str) -> None:
    if path.name.startswith("."):
        found.skipped[name] = "hidden"
    elif path.exists() and not path.is_file():
        found.skipped[name] = "not a regular file"
    elif is_archive(path.name):
        _add_archive(found, path, f"{name}/")
    elif _is_formula(path):
        found.files[name] = path
    else:
        found.skipped[name] = "not a CNF file"


def _add_archive(found: Found, archive: Path, prefix: str) -> None:
    def add(member: Member) -> None:
        name = prefix + member.name
        while name in found.files:  # an archive may hold a name twice
            name += " (again)"
        if any(part.startswith(".") for part in member.name.split("/")):
            found.skipped[name] = "hidden"
        elif member.open is None:
            found.skipped[name] = "not a regular file"
        elif is_archive(member.name):
            found.skipped[name] = "an archive within an archive"
        elif _FORMULA_NAME.search(member.name) or starts_as_dimacs(io.BytesIO(member.head())):
            origin = found.origins[member.place] = f"{archive}, member {member.name}"
            found.files[name] = member.unpack(lambda start: check_start(start, origin))
        else:
            found.skipped[name] = "not a CNF file"

    visit_members(archive, add)


def _add_folder(found: Found, folder: Path, prefix: Path) -> None:
    for path in _walk(folder, set()):
        _add_file(found, path, (prefix / path.relative_to(folder)).as_posix())


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path]:
    visited.add(folder.resolve())  # links may form a cycle
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {reason(error)}.") from None
    for path in entries:
        if not path.is_dir() or path.name.startswith("."):
            yield path
        elif path.resolve() not in visited:
            yield from _walk(path, visited)


def _add_matches(found: Found, base: Path, pattern: str) -> bool:
    matches = sorted(glob.glob(pattern, root_dir=base, recursive=True))
    for match in matches:
        if (base / match).is_dir():
            _add_folder(found, base / match, Path(match))
        else:
            _add_file(found, base / match, Path(match).as_posix())
    return bool(matches)


def _add_list(found: Found, listing: Path) -> None:
    """A line names a file, folder, archive or glob, relative to the list or else to the working folder."""
    refuse_unreadable(listing)
    bases, has_seeds = (listing.parent, Path()), False

    def exists(text: str) -> bool:
        entry = _as_path(text)
        return (
            bool(entry)
            and "\0" not in entry
            and any(
                os.path.exists(base / entry) or glob.glob(entry, root_dir=base, recursive=True)
                for base in bases
            )
        )

    content = read_text(listing)
    for number, whole_line in enumerate(content.split("\n"), start=1):
        line, place = re.sub(r"\s+#\s.*", "", whole_line).strip(), f"{listing}, line {number}"
        if not _as_path(line) or line.startswith("#"):
            continue
        is_path = exists(line)
        if not is_path and not found.files:
            refuse_scenario(content, listing)
        columns = Columns(line) if is_path else split_columns(line, exists, place)
        if columns is None:
            raise InputError(
                f"{place}: no such file or folder: {_as_path(line)[:200]!r}. "
                "This file has no DIMACS header, so it was read as a list of paths."
            )
        has_seeds |= columns.has_seed
        named = Found(skipped=found.skipped, origins=found.origins)
        _add_entry(named, bases, _as_path(columns.path))
        found.files |= named.files
        for name in named.files if columns.answer else ():
            if found.answers.setdefault(name, columns.answer) != columns.answer:
                raise InputError(f"{place}: {name} is listed as both SAT and UNSAT.")
    if has_seeds:
        found.remarks.append(f"{listing}: its column of seeds is not used. Seeds are drawn from --seed.")


def _as_path(text: str) -> str:
    if text.startswith("file:///"):
        return os.fsdecode(unquote_to_bytes(text.removeprefix("file://")))
    return os.path.expanduser(text.strip().strip('"').replace("\\", "/"))


def _add_entry(found: Found, bases: tuple[Path, ...], entry: str) -> None:
    path = next((base / entry for base in bases if os.path.exists(base / entry)), None)
    if path is None:
        any(_add_matches(found, base, entry) for base in bases)
    elif path.is_dir():
        _add_folder(found, path, Path(entry))
    elif is_archive(entry):
        _add_archive(found, path, f"{Path(entry).as_posix()}/")
    else:
        found.files[Path(entry).as_posix()] = path
