"""One formula of a family, known by the hash of its clauses; or a sub-problem of one."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from solver.errors import InputError
from solver.formula import Formula
from solver.io.dimacs import read
from tuner.support.comments import with_comments
from tuner.support.seeds import fingerprint


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    digest: str
    variables: int
    literals: int
    cube: tuple[
        int, ...
    ] = ()  # for a sub-problem: the literals that are added to the file's clauses as units
    group: str = field(default="", compare=False)  # shared by near twins, which count as one; see `unit`
    answer: str = field(default="", compare=False)  # "SAT" or "UNSAT", if a list gave the whole formula's
    is_trace: bool = field(default=False, compare=False)  # of incremental solving

    @property
    def unit(self) -> str:
        """What counts once in a split or an interval: its group, or else the whole formula."""
        return self.group or self.whole.digest

    @property
    def whole(self) -> "Instance":
        """The formula that this is a sub-problem of; or itself."""
        if not self.cube:
            return self
        return replace(
            self, name=self.name.rpartition(" #")[0], digest=self.digest.partition("+")[0], cube=()
        )

    def restricted(self, cube: tuple[int, ...]) -> "Instance":
        """The sub-problem of this whole formula under a cube."""
        if not cube:
            return self
        label = fingerprint(cube)[:8]
        return replace(self, name=f"{self.name} #{label}", digest=f"{self.digest}+{label}", cube=cube)

    def read(self) -> Formula:
        """The whole formula."""
        formula = read(self.path)
        if formula.digest != self.whole.digest:
            raise InputError(f"{self.path}: the file changed while it was in use. Run the command again.")
        return with_comments(formula, self.path)
