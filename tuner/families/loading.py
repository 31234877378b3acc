"""Reading every formula of a family once, so that a broken one is found before any time is spent."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from solver.errors import InputError
from solver.formula import Trace
from solver.io.dimacs import read
from tuner.families.archives import discard
from tuner.families.discovery import MAX_LISTED, Found, discover, printable
from tuner.families.generated import GENERATED
from tuner.families.instance import Instance
from tuner.families.sketch import Sketch, sketch_of
from tuner.support.progress import Progress

READERS = 2


@dataclass(frozen=True)
class Family:
    name: str  # a built-in family's, or the absolute path
    instances: tuple[Instance, ...]  # no two with the same clauses
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # about irregular and skipped files; they belong in the result too
    sketches: Mapping[str, Sketch] = field(default_factory=dict)  # by digest, for finding near twins


def load_family(
    source: str | os.PathLike[str], progress: Progress | None = None, *, sketched: bool = False
) -> Family:
    progress = progress or Progress()
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a family must be a name or the path of a folder or list, not {type(source).__name__}."
        )
    if isinstance(source, str) and source in GENERATED:
        name, found = source, Found({path.name: path for path in GENERATED[source].files(progress)})
        notes = [f"{source}: {GENERATED[source].description}."]
        if os.path.exists(source):
            notes.append(f'Using the built-in family. For the folder of that name, write "./{source}".')
    else:
        progress.update("Finding formulas", 0, None)
        name, found, notes = os.path.abspath(os.path.expanduser(source)), discover(source), []
    instances: dict[str, Instance] = {}
    sketches: dict[str, Sketch] = {}
    warnings: list[str] = []
    refused: list[Path] = []
    pool, total = ThreadPoolExecutor(READERS), len(found.files)
    try:
        results = pool.map(partial(_read, found, refused, sketched), found.files)
        for done, (instance, sketch, irregular) in enumerate(results):
            progress.update("Reading formulas", done, total, f"{done + 1:,} of {total:,} files")
            warnings += irregular
            sketches[instance.digest] = sketch
            if (first := instances.setdefault(instance.digest, instance)) is not instance:
                found.skipped[instance.name] = f"same clauses as {first.name}"
    finally:
        pool.shutdown(cancel_futures=True)
        for path in found.origins.keys() & refused:
            discard(path)
    if len(warnings) > MAX_LISTED:
        warnings[MAX_LISTED:] = [f"There are {len(warnings) - MAX_LISTED} more such warnings."]
    notes += [f"warning: {warning}" for warning in warnings]
    skipped = found.skipped_in_words()
    return Family(name, tuple(instances.values()), (*notes, *skipped), (*warnings, *skipped), sketches)


def _read(
    found: Found, refused: list[Path], sketched: bool, name: str
) -> tuple[Instance, Sketch, tuple[str, ...]]:
    path = found.files[name]
    try:
        formula = read(path, found.origins.get(path))
    except InputError:
        refused.append(path)
        raise
    instance = Instance(
        printable(name),
        path.absolute(),
        formula.digest,
        formula.variables,
        len(formula.literals),
        answer=found.answers.get(name, ""),
        is_trace=isinstance(formula, Trace),
    )
    return instance, sketch_of(formula) if sketched else Sketch(), formula.warnings
