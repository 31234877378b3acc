"""Runs of minutes: `default` beside Kissat, in CPU time from parsing to the answer.

Each family's formulas grow until one of the two solvers needs a minute. Kissat runs only where we need some seconds,
which leaves out the formulas that suit us best. Those that take us 5 to 60 s are kept for `solver.parallel_speed`.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path

import pandas as pd

from solver.compiling.startup import load_kernel
from solver.formula import Formula
from solver.io.dimacs import read
from solver.policies.presets import DEFAULT
from studies.corpus.building import lengths_of
from studies.corpus.families import ENCODERS, SIZES
from studies.support.circuits import lot
from studies.support.common import geomean, output_folder, program, publish
from studies.support.formulas import APPLICATIONS, CIRCUITS, unrolled, written
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer

SEED, MINUTE, WORTH_COMPARING, SECONDS = 100, 60.0, 15.0, (5.0, 60.0)
MOST_FORMULAS = 12
Ladder = Iterator[tuple[str, Callable[[], Formula]]]


def _generated(name: str) -> Ladder:
    """From the largest in the corpus upwards."""
    size = max(int(path.stem.split("-")[-2]) for path in lengths_of(name))
    for seed in count(SEED):
        size += max(round(size * (SIZES[name][1] - 1)), 1)
        yield f"{name}-{size}-{seed}", partial(ENCODERS[name], size, seed)


def _circuits(group: str) -> Ladder:
    index = pd.read_csv(CIRCUITS / "index.tsv", sep="\t").query("group == @group").dropna(subset="hard")
    for design in sorted(index.itertuples(), key=lambda each: lot(each.design)):
        depth = int(design.hard)
        yield f"{design.design}-k{depth}", partial(unrolled, CIRCUITS / group / f"{design.design}.aig", depth)


def _files(folder: str, pattern: str) -> Ladder:
    for path in sorted((APPLICATIONS / folder).glob(pattern), key=lambda each: lot(each.name)):
        yield path.name.partition(".cnf")[0], partial(read, path)


GROUPS = ("qspiflash", "fifo", "eijk", "pdt", "bob", "ibm-6s", "mixed", "cal")
GENERATED = (
    *("cache", "cipher", "subset-sum", "termination", "set-cover", "clique", "dominating-set", "max-cut"),
    *("floating-point", "stones", "lock", "subset-cardinality", "matching", "sliding-tiles"),
)
LADDERS: dict[str, Callable[[], Ladder]] = {
    **{name: partial(_circuits, name) for name in GROUPS},
    **{name: partial(_generated, name) for name in GENERATED},
    "ascon-trails": partial(_files, "ascon-trails", "*.xz"),
    "llbmc": partial(_files, "llbmc", "*array-avg-2.*"),
}


def grown(name: str, ledger: Ledger, limit: float) -> Record:
    """The family's first formula that takes a minute, with both times. Empty if it has none."""
    folder = output_folder(__file__)
    for label, make in islice(LADDERS[name](), MOST_FORMULAS):
        if not (path := folder / "formulas" / name / f"{label}.cnf").exists():
            written(make(), path)
        ours = time_ours(ledger, path, DEFAULT, limit, SEED)
        if SECONDS[0] <= ours["seconds"] <= SECONDS[1]:
            _link(path, folder / "seconds" / name / path.name)
        if ours["seconds"] < WORTH_COMPARING:
            continue
        runs = {"ours": ours, "kissat": time_peer(ledger, path, [program("kissat"), "-q", "-n"], limit)}
        answers = {run["status"] for run in runs.values()} - {"UNKNOWN"}
        assert len(answers) <= 1, f"the solvers disagree on {path}"
        times = {who: min(run["seconds"], limit) for who, run in runs.items()}
        unsolved = " and ".join(who for who, run in runs.items() if run["status"] == "UNKNOWN")
        print(name, label, *answers, times, unsolved, flush=True)
        if max(times.values()) >= MINUTE:
            return {
                "family": name,
                "formula": label,
                "answer": "".join(answers),
                **times,
                "unsolved": unsolved,
            }
    return {}


def _link(path: Path, link: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    if not link.exists():
        link.hardlink_to(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(LADDERS), help=", ".join(LADDERS))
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
