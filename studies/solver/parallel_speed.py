"""Two threads on one formula beside one: wall time from the parsed formula to the answer. Run nothing beside this.

It first measures what the machine gives two searches that have nothing to do with each other.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from solver import Policy, read_dimacs
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.policies.presets import DEFAULT
from solver.solving import SolveOptions, run
from studies.support.circuits import Circuit
from studies.support.common import geomean, output_folder, publish
from studies.support.ledger import Ledger, Record, add_ledger_options

THREADS, PROBE_TICKS = 2, 4_000_000_000


def timed(
    path: Path,
    spec: str,
    seed: int,
    limit: float,
    jobs: int = 1,
    sharing: bool = True,
    ticks: int | None = None,
) -> Record:
    options = SolveOptions(seed, limit, None, None, True, False, ticks, jobs=jobs, sharing=sharing)
    result = run(read_dimacs(path), Policy.parse(spec), options)
    return {"status": str(result.status), "seconds": result.seconds}


def throughput(path: Path, spec: str, limit: float) -> Record:
    """Of two copies of one search at once, over that of one alone; 2 at best."""
    search = partial(timed, path, spec, 0, limit, ticks=PROBE_TICKS)
    alone, found = search()["seconds"], {}
    for name, kind in (("processes", ProcessPoolExecutor), ("threads", ThreadPoolExecutor)):
        with kind(THREADS) as pool:
            copies = [pool.submit(search) for _ in range(THREADS)]
            found[name] = sum(alone / each.result()["seconds"] for each in copies)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="a formula's family is its folder")
    parser.add_argument("--policy", default=DEFAULT)
    parser.add_argument("--limit", type=float, default=120, help="seconds for one run")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--unshared", action="store_true", help="also run the threads without shared clauses")
    add_ledger_options(parser)
    options, folder = parser.parse_args(), output_folder(__file__)
    load_kernel()
    ledger, policy = Ledger(folder / "runs.jsonl", options.minutes), Policy.parse(options.policy)
    largest = max(options.files, key=lambda path: path.stat().st_size)
    machine = partial(throughput, largest, options.policy, options.limit)
    print("Two independent searches:", ledger.run((revision(), Circuit(largest).key, policy), machine))
    ways = {
        "one": (1, True),
        "two": (THREADS, True),
        **({"unshared": (THREADS, False)} if options.unshared else {}),
    }

    def measure(item: tuple[int, Path]) -> Record:
        seed, path = item
        runs = {
            name: ledger.run(
                (revision(), Circuit(path).key, policy, seed, options.limit, *way),
                partial(timed, path, options.policy, seed, options.limit, *way),
            )
            for name, way in ways.items()
        }
        assert len({run["status"] for run in runs.values()} - {"UNKNOWN"}) <= 1, (
            f"the answers differ on {path}"
        )
        seconds = runs.pop("one")["seconds"]
        gains = {name: seconds / run["seconds"] for name, run in runs.items()}
        return {"family": path.parent.name, "seconds on one": seconds, **gains}

    items = [(200 + seed, path) for seed in range(options.seeds) for path in options.files]
    gains = pd.DataFrame(ledger.complete(measure, items, 1)).groupby("family").agg(geomean)
    summary = {"all": gains.agg(geomean), "without the best": gains.drop(gains["two"].idxmax()).agg(geomean)}
    table = pd.concat([gains, pd.DataFrame(summary).T]).reset_index(names="family")
    publish(table, folder / "summary.csv", "Speed-up of two threads over one")


if __name__ == "__main__":
    main()
