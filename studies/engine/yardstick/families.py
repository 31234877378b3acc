"""The yardstick's families: real formulas that are short enough for thousands of runs.

A formula is short if one run of a fixed reference policy solves it within its family's limit. Each family is written
once, as a list of files, so that later changes to the solver do not change it.
"""

import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from studies.support.circuits import lot
from studies.support.common import SHARED, output_folder, written
from studies.support.formulas import APPLICATIONS, CIRCUITS, designs_of, reference_run, unrolled
from tuner.families.instance import Instance
from tuner.families.loading import load_family
from tuner.families.split import Split, spread_split
from tuner.families.twins import grouped
from tuner.support.files import list_text, write_text

MOST_FORMULAS = 36
LEAST_CONFLICTS = 100  # with fewer, a run says nothing of a policy
SHALLOWER = 0.8  # the factor between the depths at which a circuit is tried

Source = Callable[[Path, float], Path | str]  # from a folder to write in, and the limit, to a family


@dataclass(frozen=True)
class Family:
    name: str
    source: Source
    limit: float  # seconds
    is_set_aside: bool = False  # if so, no change to the engine or the solver was judged on it
    solver: str | None = None
    is_usual: bool = True  # or else it runs only when it is named

    @property
    def folder(self) -> Path:
        (folder := output_folder("yardstick") / self.name).mkdir(exist_ok=True)
        return folder

    @cached_property
    def formulas(self) -> Sequence[Instance]:
        if not (listed := self.folder / "formulas.txt").exists():
            found = load_family(self.source(self.folder / "formulas", self.limit)).instances
            short = (each for each in sorted(found, key=lambda each: lot(each.name)) if self._suits(each))
            paths = (self._file_of(each) for _, each in zip(range(MOST_FORMULAS), short, strict=False))
            write_text(listed, list_text(paths))
        [family] = grouped([load_family(listed, sketched=True)], None)
        return family.instances

    def split(self, seed: int) -> Split:
        """The designs that a tuner gets, and the third on which it is scored. Each seed draws them anew."""
        return spread_split(self.formulas, (), (), seed=-1 - seed)

    def _suits(self, instance: Instance) -> bool:
        run = reference_run(instance.read(), self.limit)
        return bool(run and (run.conflicts or 0) >= LEAST_CONFLICTS)

    def _file_of(self, instance: Instance) -> Path:
        return written(self.folder / "formulas" / f"{instance.name.partition('.cnf')[0]}.cnf", instance.read)


def _as_it_is(source: Path | str, folder: Path, limit: float) -> Path | str:
    return source


def _bit_vectors(sizes: range, widths: Sequence[int], folder: Path, limit: float) -> Path:
    checks = [f"search:{size}:{bits}" for size in sizes for bits in widths]
    subprocess.run([sys.executable, APPLICATIONS / "bit-vectors", folder, *checks], check=True)
    return folder


def _unrolled(group: str, folder: Path, limit: float) -> Path:
    """Each design, from the depth of the `easy` tier downwards, at the first depth that is short."""
    for design in designs_of(group, "easy")[:MOST_FORMULAS]:
        depth = int(design.easy)
        while (depth := int(SHALLOWER * depth)) > 1:
            if reference_run(formula := unrolled(CIRCUITS / group / f"{design.design}.aig", depth), limit):
                written(folder / f"{design.design}-k{depth}.cnf", lambda: formula)
                break
    return folder


def _together(names: Sequence[str], folder: Path, limit: float) -> Path:
    paths = (each.path for name in names for each in FAMILIES[name].formulas)
    write_text(listed := folder.with_name("together.txt"), list_text(paths))
    return listed


def _given(source: Path | str) -> Source:
    return partial(_as_it_is, source)


FAMILIES = {
    each.name: each
    for each in (
        Family("bit-vectors", partial(_bit_vectors, range(6, 17), (6, 7, 8)), 0.2),
        Family("ecdlp", _given(APPLICATIONS / "ecdlp"), 0.3),
        Family("fifo", partial(_unrolled, "fifo"), 0.15),
        Family("flat200", _given(SHARED / "flat200"), 0.2),
        Family("numberlink", _given(APPLICATIONS / "numberlink"), 0.4),
        Family("qspiflash", partial(_unrolled, "qspiflash"), 0.15),
        Family("sygus", _given(APPLICATIONS / "sygus"), 0.45),
        Family("velev-pipe", _given("velev-pipe"), 0.12),
        Family("kissat-velev-pipe", _given("velev-pipe"), 0.12, solver="kissat"),
        Family("biere-bmc", _given(SHARED / "biere-bmc"), 0.2, is_set_aside=True),
        Family("eijk", partial(_unrolled, "eijk"), 0.15, is_set_aside=True),
        Family("quasigroup", _given(SHARED / "quasigroup"), 0.2, is_set_aside=True),
        Family("sort-miter", _given(CIRCUITS / "sort-miter"), 0.3, is_set_aside=True),
        Family("uf250", _given(SHARED / "uf250"), 0.2, is_set_aside=True),
        Family("llbmc", _given(APPLICATIONS / "llbmc"), 1.5, is_usual=False),
        # For sub-problems, and for portfolios.
        Family("long-bit-vectors", partial(_bit_vectors, range(9, 14), (11, 12, 13, 14)), 8, is_usual=False),
        Family("mixture", partial(_together, ("bit-vectors", "ecdlp", "velev-pipe")), 0.3, is_usual=False),
    )
}
