"""With no tuning: `default`, the shipped selector, MiniSat's policy and Kissat, on the corpus's unseen formulas.

Those are the held-out third of each known family, and all of the families that were set aside. Times are CPU time
from parsing to the answer, the selector's own included. A run with no answer counts as the limit.
"""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from solver import read_dimacs
from solver.compiling.revision import revision
from solver.compiling.startup import load_kernel
from solver.policies.presets import DEFAULT, MINISAT
from studies.corpus.families import FAMILIES, SET_ASIDE, UNTOUCHED
from studies.corpus.sides import sides_of
from studies.support.circuits import Circuit
from studies.support.common import output_folder, program, publish
from studies.support.ledger import Ledger, Record, add_ledger_options
from studies.support.timed_runs import time_ours, time_peer
from tuner import Selector
from tuner.selector.api import SHIPPED
from tuner.support.seeds import fingerprint

FLOOR = 0.01  # seconds that are added to every run, so that trivial formulas count as ties
RESAMPLES = 1000
RATIOS = {  # each is the first's speed-up over the second
    "default over minisat-2.2": (DEFAULT, MINISAT),
    "default over Kissat": (DEFAULT, "kissat"),
    "selector over default": ("selector", DEFAULT),
    "selector over minisat-2.2": ("selector", MINISAT),
}


def with_selector(selector: Selector, path: Path, limit: float, seed: int) -> Record:
    started = time.thread_time()
    result = selector.solve(formula := read_dimacs(path), seed=seed, time_limit=limit)
    ended = time.thread_time()
    selector.predict(formula)
    return {"status": str(result.status), "seconds": ended - started, "own": time.thread_time() - ended}


def summarise(means: pd.DataFrame) -> pd.DataFrame:
    """From each family's mean log speed-ups. The interval is from resampling the families."""
    again = pd.DataFrame(means.sample(frac=1, replace=True, random_state=n).mean() for n in range(RESAMPLES))
    table = {
        "mean": means.mean(),
        "from": again.quantile(0.025),
        "to": again.quantile(0.975),
        "without the best": (means.sum() - means.max()) / (len(means) - 1),
        "median": means.median(),
        "worst": means.min(),
    }
    return np.exp(pd.DataFrame(table)).assign(**{"below 0.9": (np.exp(means) < 0.9).sum(), "of": len(means)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--kissat-seeds", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    add_ledger_options(parser)
    options, folder, selector = parser.parse_args(), output_folder(__file__), Selector.load()
    load_kernel()
    ledger, limit = Ledger(folder / "runs.jsonl", options.minutes), options.limit
    edition = revision(), fingerprint(SHIPPED.read_text())

    def measure(item: tuple[int, Path]) -> Record:
        seed, path = item
        kissat = [program("kissat"), "-q", "-n", f"--seed={seed % options.kissat_seeds}"]
        runs = {name: time_ours(ledger, path, name, limit, seed) for name in (DEFAULT, MINISAT)}
        runs["kissat"] = time_peer(ledger, path, kissat, limit)
        runs["selector"] = ledger.run(
            (*edition, Circuit(path).key, seed, limit), partial(with_selector, selector, path, limit, seed)
        )
        assert len({run["status"] for run in runs.values()} - {"UNKNOWN"}) <= 1, (
            f"the answers differ on {path}"
        )
        logs = {name: np.log(FLOOR + min(run["seconds"], limit)) for name, run in runs.items()}
        gains = {name: logs[other] - logs[who] for name, (who, other) in RATIOS.items()}
        return {
            "family": path.parent.name,
            "own": runs["selector"]["own"],
            "all": runs["selector"]["seconds"],
            **gains,
        }

    paths = [each.path for name in options.families for each in sides_of(name).test]
    items = [(100 + seed, path) for seed in range(options.seeds) for path in paths]
    runs = pd.DataFrame(ledger.complete(measure, items, options.jobs))
    means = runs.groupby("family")[list(RATIOS)].mean()
    is_new, is_untouched = means.index.isin(SET_ASIDE), means.index.isin(UNTOUCHED)
    groups = {"known": ~is_new, "set-aside": is_new & ~is_untouched, "untouched": is_untouched}
    for name, rows in ((name, means[members]) for name, members in groups.items()):
        if len(rows):
            publish(np.exp(rows).reset_index(), folder / f"{name}-families.csv", f"The {name} families")
            publish(
                summarise(rows).reset_index(names="who"), folder / f"{name}.csv", f"Over the {name} families"
            )
    own, share = runs["own"], runs["own"].sum() / runs["all"].sum()
    print(
        f"Predicting takes {1e3 * own.median():.1f} ms, at most {1e3 * own.max():.0f}: {share:.1%} of the time."
    )


if __name__ == "__main__":
    main()
