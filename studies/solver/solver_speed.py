"""Our solver beside MiniSat, CaDiCaL and Kissat on the speed suite: CPU time from parsing to the answer."""

import argparse
import math
import random
import re
from pathlib import Path
from typing import Any

import pandas as pd

from solver.compiling.startup import load_kernel
from studies.support.common import geomean, output_folder, plain_copy, program, publish, speed_suite
from studies.support.ledger import Ledger, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer

OURS = {
    "minisat-2.2-no-pre": ("minisat-2.2", False),
    "minisat-2.2": ("minisat-2.2", True),
    "modern": ("modern", True),
}
PEERS = {
    "minisat-no-pre": ("minisat", "-no-pre"),
    "minisat": ("minisat",),
    "cadical": ("cadical", "-q", "-n"),
    "kissat": ("kissat", "-q", "-n"),
}
CONTESTS = (
    ("minisat-2.2-no-pre", "minisat-no-pre"),
    ("minisat-2.2", "minisat"),
    ("modern", "cadical"),
    ("modern", "kissat"),
)
# The solver's constants and the `modern` preset were chosen with these files in view, and the others not.
SEEN_IN_DEVELOPMENT = re.compile(
    r"(smulo016|longmult(7|9|11|14)|gus-md5-04|bmc-ibm-(3|10|12)|qg3-09|hoons-vbmc-lucky7"
    r"|manol-pipe-(c9|f6b)|barrel[69]|uuf200-01)\.cnf"
)
HARD_SECONDS = 2


def measure(ledger: Ledger, name: str, path: Path, limit: float, seed: int) -> dict[str, Any]:
    if name in OURS:
        run = time_ours(ledger, path, OURS[name][0], limit, seed, preprocess=OURS[name][1])
    else:
        run = time_peer(ledger, path, [program(PEERS[name][0]), *PEERS[name][1:]], limit)
    return {"solver": name, "file": path.name, **run}


def contest(runs: pd.DataFrame, ours: str, peer: str, limit: float) -> list[dict[str, Any]]:
    mine, theirs = (runs[runs["solver"] == name].set_index("file").sort_index() for name in (ours, peer))
    groups = {
        "all": mine.index,
        f"peer over {HARD_SECONDS} s": theirs.index[theirs["seconds"] > HARD_SECONDS],
        "unseen": mine.index[[not SEEN_IN_DEVELOPMENT.match(name) for name in mine.index]],
    }
    rows = []
    for group, files in groups.items():
        if files.empty:
            continue
        a, b = mine.loc[files], theirs.loc[files]
        solved = [side["status"] != "UNKNOWN" for side in (a, b)]
        par2 = [
            side["seconds"].where(done, 2 * limit).mean() for side, done in zip((a, b), solved, strict=True)
        ]
        rows.append(
            {
                "ours": ours,
                "peer": peer,
                "files": f"{len(files)} {group}",
                "time ratio": geomean(a["seconds"] / b["seconds"]),
                "solved": f"{solved[0].sum()} : {solved[1].sum()}",
                "PAR2": f"{par2[0]:.2f} : {par2[1]:.2f}",
                "propagations/s ratio": geomean(
                    a["propagations"] / a["seconds"] / (b["propagations"] / b["seconds"])
                )
                if peer == "minisat-no-pre"
                else math.nan,
            }
        )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    parser.add_argument("--seed", type=int, default=1)
    add_ledger_options(parser)
    parser.add_argument(
        "--peer", action="append", choices=[peer for _, peer in CONTESTS], help="by default, all"
    )
    options = parser.parse_args()
    folder, suite = output_folder(__file__), speed_suite()
    contests = [pair for pair in CONTESTS if not options.peer or pair[1] in options.peer]
    answers = {plain_copy(row.path, folder / "files"): row.answer for row in suite.itertuples()}
    paths, names = list(answers), sorted({name for pair in contests for name in pair})
    random.Random(0).shuffle(paths)
    load_kernel()
    ledger = Ledger(folder / "runs.jsonl", options.minutes)

    def measure_all(path: Path) -> list[dict[str, Any]]:
        runs = [measure(ledger, name, path, options.limit, options.seed) for name in names]
        found = {answers[path], *(run["status"] for run in runs)} - {None, "UNKNOWN"}
        assert len(found) <= 1, f"the answers for {path.name} disagree: {runs}"
        return runs

    runs = pd.DataFrame(run for runs in ledger.complete(measure_all, paths, options.jobs) for run in runs)
    if runs.empty:
        return
    runs.to_csv(folder / "runs.csv", index=False)
    publish(
        runs.pivot(index="file", columns="solver", values="seconds").reset_index(),
        folder / "seconds.csv",
        "CPU seconds",
    )
    rows = [row for ours, peer in contests for row in contest(runs, ours, peer, options.limit)]
    publish(pd.DataFrame(rows), folder / "summary.csv", "Ours : peer (ratios are geometric means)")


if __name__ == "__main__":
    main()
