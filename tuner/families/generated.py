"""The families that need no download. Their formulas are generated once, then kept in the cache."""

from dataclasses import dataclass
from pathlib import Path

from solver.cache import cache_folder
from solver.errors import InputError, suggestion
from solver.formula import Formula
from tuner.families import velev
from tuner.files import replacing
from tuner.progress import Progress

ORIGIN = "generated in Velev's manner, not his own files"


@dataclass(frozen=True)
class Generated:
    name: str
    subject: str
    buggy: bool
    large: bool

    @property
    def description(self) -> str:
        return f"{self.subject}; {ORIGIN}"

    @property
    def designs(self) -> list[velev.Design]:
        return velev.designs(buggy=self.buggy, large=self.large)

    def files(self, progress: Progress) -> list[Path]:
        folder, designs = cache_folder("families", f"{self.name}-{velev.REVISION}"), self.designs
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


GENERATED = {
    family.name: family
    for family in (
        Generated("velev-pipe", "correctness of pipelined processors (UNSAT)", False, False),
        Generated("velev-pipe-bug", "pipelined processors with one design fault each (SAT)", True, False),
        Generated("velev-pipe-large", "correct processors, up to the size of 7pipe (UNSAT)", False, True),
        Generated("velev-pipe-bug-large", "faulty processors, up to the size of 7pipe (SAT)", True, True),
    )
}


def generated(name: str) -> Generated:
    if name not in GENERATED:
        raise InputError(f'there is no built-in family "{name}". {suggestion(name, GENERATED)}')
    return GENERATED[name]


def _generate(design: velev.Design, path: Path) -> None:
    from solver.dimacs import write_dimacs  # numba is slow to import, and listing families needs none

    variables, literals = velev.encode(design)
    with replacing(path) as file:
        formula = Formula(variables, int((literals == 0).sum()), literals)
        write_dimacs(formula, file, [design.describe(), f"restart-tuner: {ORIGIN}"])
