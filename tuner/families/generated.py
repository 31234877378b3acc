"""The families that need no download. Their formulas are generated once, then kept in the cache."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from solver.compiling.cache import cache_folder
from solver.errors import InputError, suggestion
from solver.formula import Formula
from tuner.families import synthetic, velev
from tuner.support.files import replacing
from tuner.support.progress import Progress

ORIGIN = "generated in Velev's manner, not his own files"


Design = velev.Design | synthetic.Member


@dataclass(frozen=True)
class Generated:
    name: str
    description: str
    revision: int
    catalogue: Callable[[], Sequence[Design]]

    @property
    def designs(self) -> Sequence[Design]:
        return self.catalogue()

    def files(self, progress: Progress) -> list[Path]:
        folder, designs = cache_folder("families", f"{self.name}-{self.revision}"), self.designs
        paths = [folder / f"{design.name}.cnf" for design in designs]
        for done, (design, path) in enumerate(zip(designs, paths, strict=True)):
            if not path.exists():
                progress.update(f"Generating {self.name}", done, len(designs))
                _generate(design, path)
        return paths

    def write(self, folder: Path, progress: Progress) -> list[Path]:
        """Copy the formulas out. A file of the same name with other contents is never replaced."""
        copies = {folder / source.name: source for source in self.files(progress)}
        for copy, source in copies.items():
            if copy.exists() and not (copy.is_file() and copy.read_bytes() == source.read_bytes()):
                raise InputError(f"{copy}: exists with other contents. Remove it, or choose another folder.")
        for copy, source in copies.items():
            with replacing(copy) as file:
                file.write(source.read_bytes())
        return list(copies)


def _processors(name: str, subject: str, buggy: bool, large: bool) -> Generated:
    catalogue = partial(velev.designs, buggy=buggy, large=large)
    return Generated(name, f"{subject}; {ORIGIN}", velev.REVISION, catalogue)


def _synthetic(family: synthetic.Family) -> Generated:
    return Generated(family.name, f"{family.subject}; generated", synthetic.REVISION, lambda: family.members)


GENERATED = {
    family.name: family
    for family in (
        _processors("velev-pipe", "correctness of pipelined processors (UNSAT)", False, False),
        _processors("velev-pipe-bug", "pipelined processors with one design fault each (SAT)", True, False),
        _processors("velev-pipe-large", "correct processors, up to the size of 7pipe (UNSAT)", False, True),
        _processors("velev-pipe-bug-large", "faulty processors, up to the size of 7pipe (SAT)", True, True),
        *map(_synthetic, synthetic.FAMILIES),
    )
}


def generated(name: str) -> Generated:
    if name not in GENERATED:
        raise InputError(f'there is no built-in family "{name}". {suggestion(name, GENERATED)}')
    return GENERATED[name]


def _generate(design: Design, path: Path) -> None:
    from solver.io.dimacs import write_dimacs  # listing families needs no kernel

    if isinstance(design, synthetic.Member):
        formula, comments = design.formula(), [design.name, f"restart-tuner: {design.family.subject}"]
    else:
        variables, literals = velev.encode(design)
        formula = Formula(variables, int((literals == 0).sum()), literals)
        comments = [design.describe(), f"restart-tuner: {ORIGIN}"]
    with replacing(path) as file:
        write_dimacs(formula, file, comments)
