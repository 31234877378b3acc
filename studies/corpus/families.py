"""The corpus's families, each a stream of formulas of which those of a useful length are kept."""

import subprocess
import sys
from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from solver.formula import Formula
from solver.io.dimacs import read
from studies.corpus import combinatorial, constraints, hardware, words
from studies.support.circuits import lot
from studies.support.common import SHARED
from studies.support.formulas import APPLICATIONS, CIRCUITS, designs_of, unrolled
from tuner.families.discovery import discover
from tuner.families.loading import load_family
from tuner.families.synthetic import FAMILIES as SYNTHETIC

# It yields a name and a formula, and is told whether the next should be harder (1), easier (-1) or alike (0).
Stream = Generator[tuple[str, Formula], int, None]
MOST_GROWTH = 12  # of a generated family's size


def _generated(name: str, encode: Callable[[int, int], Formula], first: int, growth: float) -> Stream:
    size = first
    for seed in count():
        step = yield f"{name}-{size}-{seed}", encode(size, seed)
        size = max(first, size + step * max(round(size * (growth - 1)), 1))
        if size > MOST_GROWTH * first:
            return


def _search_program(size: int, seed: int) -> Formula:
    with TemporaryDirectory() as folder:
        check = f"search:{size}:{6 + seed % 5}"
        subprocess.run([sys.executable, APPLICATIONS / "bit-vectors", folder, check], check=True)
        return read(next(Path(folder).iterdir()))


def _files(folder: Path) -> Stream:
    for path in sorted(discover(folder).files.values(), key=lambda each: lot(each.name)):
        yield path.name.partition(".cnf")[0], read(path)


def _built_in(name: str) -> Stream:
    for each in sorted(load_family(name).instances, key=lambda each: lot(each.name)):
        yield each.name.partition(".cnf")[0], each.read()


def _circuits(group: str) -> Stream:
    """One formula of each design, so that none has a twin."""
    step = 0
    for design in designs_of(group, "easy"):
        depth = int(design.medium if step > 0 and design.medium > 0 else design.easy)
        step = yield f"{design.design}-k{depth}", unrolled(CIRCUITS / group / f"{design.design}.aig", depth)


ENCODERS = (
    combinatorial.KINDS | words.KINDS | constraints.KINDS | hardware.KINDS | {"bit-vectors": _search_program}
)
# The least size, and a factor on it that about doubles a run.
SIZES = {
    "pigeonhole": (12, 1.12),
    "relativized-pigeonhole": (15, 1.03),
    "clique-colouring": (13, 1.03),
    "ordering": (10, 1.2),
    "clique": (40, 1.15),
    "dominating-set": (45, 1.12),
    "subset-cardinality": (12, 1.1),
    "pebbling": (10, 1.3),
    "van-der-waerden": (64, 1.05),
    "matching": (14, 1.12),
    "even-colouring": (4, 1.12),
    "isomorphism": (10, 1.15),
    "stones": (12, 1.2),
    "termination": (10, 1.25),
    "cipher": (22, 1.05),
    "subset-sum": (16, 1.05),
    "rectangles": (9, 1.1),
    "memory-swaps": (4, 1.2),
    "floating-point": (4, 1.2),
    "linear-system": (8, 1.12),
    "set-cover": (30, 1.08),
    "hamiltonian-cycle": (24, 1.12),
    "exact-synthesis": (13, 1.05),
    "roster": (10, 1.25),
    "sliding-tiles": (18, 1.1),
    "golomb-ruler": (28, 1.08),
    "tomography": (14, 1.12),
    "max-cut": (20, 1.08),
    "shifter": (8, 1.3),
    "counter": (14, 1.15),
    "cache": (4, 1.15),
    "forwarding": (5, 1.15),
    "lock": (17, 1.05),
    "bit-vectors": (8, 1.15),
    "chessboard": (14, 1.05),
    "binary-clique": (18, 1.12),
    "job-shop": (12, 1.12),
    "heap": (8, 1.3),
    "square-root": (13, 1.08),
    "shortest-paths": (5, 1.15),
    "life": (10, 1.2),
    "bandwidth": (14, 1.1),
    "covering-array": (6, 1.15),
    "divider": (7, 1.2),
    "hamming": (16, 1.2),
    "decimal": (9, 1.08),
    "arbiter": (14, 1.15),
    "stack": (8, 1.15),
}
# These were written when the solver, the default policy and the selector were finished. Judge no change on them.
UNTOUCHED = (
    *("chessboard", "binary-clique", "job-shop", "heap", "square-root", "shortest-paths", "life"),
    *("bandwidth", "covering-array", "divider", "hamming", "decimal", "arbiter", "stack"),
)
# The default policy is not tuned on these, nor the selector trained.
SET_ASIDE = (
    *UNTOUCHED,
    *("biere-bmc", "ibm-bmc", "quasigroup", "planning", "uf250", "eijk", "sort-miter", "pdt", "bob"),
    *(
        "clique-colouring",
        "dominating-set",
        "even-colouring",
        "stones",
        "rectangles",
        "floating-point",
        "golomb-ruler",
    ),
    *("hamiltonian-cycle", "max-cut", "forwarding", "counter"),
)


def _streams() -> Iterator[tuple[str, Callable[[], Stream]]]:
    for name, sizes in SIZES.items():
        yield name, partial(_generated, name, ENCODERS[name], *sizes)
    for name in ("velev-pipe", "velev-pipe-bug", *(each.name for each in SYNTHETIC)):
        yield name, partial(_built_in, name)
    for name in (
        "manol-pipe",
        "biere-bmc",
        "ibm-bmc",
        "quasigroup",
        "planning",
        "flat200",
        "uf250",
        "uuf200",
    ):
        yield name, partial(_files, SHARED / name)
    for name in ("numberlink", "ecdlp", "competition", "sygus", "battleship", "llbmc"):
        yield name, partial(_files, APPLICATIONS / name)
    for name in ("qspiflash", "fifo", "eijk", "cal", "ibm-6s", "bob", "pdt", "mixed"):
        yield name, partial(_circuits, name)
    yield "sort-miter", partial(_files, CIRCUITS / "sort-miter")


FAMILIES = dict(_streams())
