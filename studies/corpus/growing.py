"""Runs of minutes: `default` beside Kissat, in CPU time from parsing to the answer.

Each family's formulas grow until one of the two solvers needs a minute. Kissat runs only where we need some seconds,
which leaves out the formulas that suit us best. Those that take us 5 to 60 s are kept for `solver.parallel_speed`.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path

import pandas as pd

from solver.compiling.startup import load_kernel
from solver.formula import Formula
from solver.io.dimacs import read
from solver.policies.presets import DEFAULT
from studies.corpus.building import lengths_of
from studies.corpus.families import ENCODERS, SIZES, UNTOUCHED
from studies.support.circuits import lot
from studies.support.common import geomean, output_folder, program, publish, written
from studies.support.formulas import APPLICATIONS, CIRCUITS, designs_of, unrolled
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer

SEED, MINUTE, SECONDS = 100, 60.0, (5.0, 60.0)
# Our seconds: to pick a design, to grow it towards, and to run Kissat.
LEAST, AIM, WORTH_COMPARING = 3.0, 45.0, 25.0
MOST_DESIGNS, MOST_STEPS, MOST_DOUBLINGS = 4, 6, 3  # the last is for one step
# From doublings of its time, to a name and its formula.
Design = Callable[[float], tuple[str, Callable[[], Formula]]]


def _generated(name: str) -> Iterator[Design]:
    """From the largest in the corpus upwards."""
    largest = max(int(path.stem.split("-")[-2]) for path in lengths_of(name))

    def design(doublings: float) -> tuple[str, Callable[[], Formula]]:
        size = round(largest * SIZES[name][1] ** (1 + doublings))
        return f"{name}-{size}-{SEED}", partial(ENCODERS[name], size, SEED)

    yield design


def _circuits(group: str) -> Iterator[Design]:
    """From the `hard` tier upwards, which lies three doublings above `medium`."""

    def design(name: str, medium: float, hard: float, doublings: float) -> tuple[str, Callable[[], Formula]]:
        depth = math.ceil(hard * (hard / medium) ** (doublings / 3))
        return f"{name}-k{depth}", partial(unrolled, CIRCUITS / group / f"{name}.aig", depth)

    for each in designs_of(group, "medium", "hard"):
        yield partial(design, each.design, each.medium, each.hard)


def _files(folder: str, pattern: str) -> Iterator[Design]:
    def design(path: Path, doublings: float) -> tuple[str, Callable[[], Formula]]:
        return path.name.partition(".cnf")[0], partial(read, path)

    for path in sorted((APPLICATIONS / folder).glob(pattern), key=lambda each: lot(each.name)):
        yield partial(design, path)


GROUPS = ("qspiflash", "fifo", "eijk", "pdt", "bob", "ibm-6s", "mixed", "cal", "picorv32")
GENERATED = (
    *("cipher", "subset-sum", "set-cover", "dominating-set", "stones", "subset-cardinality", "termination"),
    *("lock", "sliding-tiles", "shifter", "bit-vectors", "tomography", "golomb-ruler", "linear-system"),
    *UNTOUCHED,
)
DESIGNS: dict[str, Callable[[], Iterator[Design]]] = {
    **{name: partial(_circuits, name) for name in GROUPS},
    **{name: partial(_generated, name) for name in GENERATED},
    "ascon-trails": partial(_files, "ascon-trails", "*.xz"),
    "llbmc": partial(_files, "llbmc", "*array-avg-2.*"),
}


def grown(name: str, ledger: Ledger, limit: float) -> Record:
    """The family's first formula that takes a minute, with both times. Empty if it has none.

    Once found it is kept, so that a change to the solver is measured on the same formulas.
    """
    formulas = output_folder(__file__) / "formulas" / name

    def compare(path: Path) -> Record:
        kissat = time_peer(ledger, path, [program("kissat"), "-q", "-n"], limit)
        return _row(path, time_ours(ledger, path, DEFAULT, limit, SEED), kissat, limit)

    found = ledger.run(("found", name, limit), lambda: _grow(formulas, ledger, limit, compare))
    row = compare(formulas / found["file"]) if found else {}
    print(*row.values() or [name, "has none"], flush=True)
    return row


def _grow(formulas: Path, ledger: Ledger, limit: float, compare: Callable[[Path], Record]) -> Record:
    def ours(design: Design, doublings: float) -> tuple[Path, float]:
        label, make = design(doublings)
        path = written(formulas / f"{label}.cnf", make)
        seconds = time_ours(ledger, path, DEFAULT, limit, SEED)["seconds"]
        if SECONDS[0] <= seconds <= SECONDS[1]:
            _link(path, output_folder(__file__) / "seconds" / formulas.name / path.name)
        return path, seconds

    designs, doublings = list(islice(DESIGNS[formulas.name](), MOST_DESIGNS)), 0.0
    design = next((each for each in designs if ours(each, 0)[1] >= LEAST), designs[0])
    for _ in range(MOST_STEPS):
        path, seconds = ours(design, doublings)
        if seconds >= WORTH_COMPARING and max(itemgetter("ours", "kissat")(compare(path))) >= MINUTE:
            return {"file": path.name}
        doublings += min(max(math.log2(AIM / seconds), 1), MOST_DOUBLINGS)
    return {}


def _row(path: Path, ours: Record, kissat: Record, limit: float) -> Record:
    runs = {"ours": ours, "kissat": kissat}
    answers = {run["status"] for run in runs.values()} - {"UNKNOWN"}
    assert len(answers) <= 1, f"the solvers disagree on {path}"
    return {
        "family": path.parent.name,
        "formula": path.stem,
        "answer": "".join(answers),
        **{who: min(run["seconds"], limit) for who, run in runs.items()},
        "unsolved": " and ".join(who for who, run in runs.items() if run["status"] == "UNKNOWN"),
    }


def _link(path: Path, link: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    if not link.exists():
        link.hardlink_to(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(DESIGNS), help=", ".join(DESIGNS))
    parser.add_argument("--limit", type=float, default=600, help="seconds for one run")
    add_ledger_options(parser)
    options, folder = parser.parse_args(), output_folder(__file__)
    load_kernel()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)
    rows = ledger.complete(partial(grown, ledger=ledger, limit=options.limit), options.families, options.jobs)
    table = pd.DataFrame(filter(None, rows)).assign(ratio=lambda rows: rows["ours"] / rows["kissat"])
    publish(table, folder / "seconds.csv", "CPU seconds; a run that found no answer counts as the limit")
    ratios = table["ratio"][table["answer"] != ""].sort_values()
    print(
        f"Over {len(ratios)} that were solved: {geomean(ratios):.2f}; without the best {geomean(ratios[1:]):.2f}"
    )


if __name__ == "__main__":
    main()
