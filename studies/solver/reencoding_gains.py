"""What variable addition and symmetry breaking gain over `modern`, in ticks, with preprocessing counted."""

import argparse
import subprocess
from functools import cache
from pathlib import Path

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.problem import prepare
from solver.search import TICKS_PER_SECOND, Search
from studies.support.common import FLOOR, SHARED, geomean, output_folder, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options

BASELINE = "modern"
CHANGES = {"addition": "add_variables=1", "symmetry": "symmetry=1", "both": "add_variables=1,symmetry=1"}
APPLICATIONS = SHARED.parent / "applications"
# None of these is among the formulas that the techniques were developed on.
FAMILIES = {
    "battleship": (
        APPLICATIONS / "battleship",
        ("*-0[689]-*", "*-07-13-*", "*-10-1[89]-*", "*-12-23-*", "*-14-14-*", "*-14-27-*", "*-15-*"),
    ),
    "flat200": (SHARED / "flat200", ("*-?[02468].*",)),
    "numberlink": (APPLICATIONS / "numberlink", ("10x15_400.*", "12x15_*", "13x13_*", "15x15_14*")),
    "sygus": (APPLICATIONS / "sygus", ("hd-0[259]-*",)),
    "ecdlp": (APPLICATIONS / "ecdlp", ("*-[2-6]-S.*",)),
}
CNFGEN = (
    "php 11 10 --functional",
    "bphp 11 10",
    "rphp 9 12 8",
    "cliquecoloring 10 6 5 -T shuffle",
    "kcolor 10 gnp 50 0.62",
    "kcolor 7 gnp 90 0.3",
    "count 13 3",
    "parity 15 -T shuffle",
    "domset 7 gnp 40 0.12",
    "kclique 9 gnp 45 0.5",
    "subsetcard 22",
    "op 18",
)


def files_of(family: str) -> list[Path]:
    if family in FAMILIES:
        folder, patterns = FAMILIES[family]
        return sorted({path for pattern in patterns for path in folder.glob(pattern)})
    (folder := output_folder(__file__) / family).mkdir(exist_ok=True)
    paths = [folder / f"{each.replace(' ', '_')}.cnf" for each in CNFGEN]
    for path, arguments in zip(paths, CNFGEN, strict=True):
        if not path.exists():
            path.write_bytes(
                subprocess.check_output([program("cnfgen"), "-q", "-S", "2", *arguments.split()])
            )
    return paths


def measure(path: Path, ledger: Ledger, cutoff: float, seed: int) -> Record:
    """PAR2 seconds, of at least `FLOOR`. Where a technique finds nothing, the baseline's search stands for its own."""
    formula = cache(lambda: read_dimacs(path))

    def run(spec: str) -> Record:
        def make() -> Record:
            problem = prepare(formula(), (policy := Policy.parse(spec)).preprocessing)
            found = {"preparing": problem.ticks / TICKS_PER_SECOND, "reencoded": bool(problem.given)}
            if spec != BASELINE and not problem.given:
                return run(BASELINE) | found
            search = Search(problem, policy, seed)
            if search.advance(ticks=int(cutoff * TICKS_PER_SECOND)) == "SAT":
                search.model()  # which checks it
            return {"status": str(search.status), "searching": search.ticks / TICKS_PER_SECOND} | found

        return ledger.run((revision(), path.name, spec, seed, cutoff), make)

    runs = {BASELINE: run(BASELINE)} | {name: run(f"{BASELINE}:{keys}") for name, keys in CHANGES.items()}
    assert len({each["status"] for each in runs.values()} - {"UNKNOWN"}) <= 1, f"the answers differ on {path}"
    row: Record = {"family": path.parent.name, "formula": path.name}
    for name, each in runs.items():
        seconds = max(each["preparing"] + each["searching"], FLOOR)
        row[name] = seconds if each["status"] != "UNKNOWN" and seconds <= cutoff else 2 * cutoff
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=(names := [*FAMILIES, "cnfgen"]), default=names)
    parser.add_argument("--cutoff", type=float, default=5, help="seconds of ticks for one run")
    parser.add_argument("--seed", type=int, default=2)
    add_ledger_options(parser)
    options = parser.parse_args()
    load_kernel()
    folder = output_folder(__file__)
    ledger = Ledger(folder / "runs.jsonl", options.minutes)
    paths = [path for family in options.families for path in files_of(family)]
    rows = ledger.complete(
        lambda path: measure(path, ledger, options.cutoff, options.seed), paths, options.jobs
    )
    publish(table := pd.DataFrame(rows), folder / "formulas.csv", "PAR2 seconds")
    costs = table.set_index("family").drop(columns="formula")
    gains = costs[list(CHANGES)].rdiv(costs[BASELINE], axis=0).groupby("family").agg(geomean)
    solved = (costs <= options.cutoff).groupby("family").sum().add_suffix(" solves")
    summary = gains.join(solved).assign(formulas=costs.groupby("family").size())
    publish(summary.reset_index(), folder / "summary.csv", f"Speed-up over {BASELINE}")


if __name__ == "__main__":
    main()
