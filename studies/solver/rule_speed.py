"""What it costs to write a restart rule in Python: the shipped examples beside the built-in policies that they copy."""

import argparse
import time
from typing import Any

import numpy as np
import pandas as pd

from solver.compiling.startup import load_kernel
from solver.policies.policy import Policy
from solver.problem import Problem, prepare
from solver.rules.reading import Rule, RuleLike, read_rule
from solver.rules.running import load_machine
from solver.search import Search
from studies.support.common import output_folder, publish
from tuner.families.loading import load_family

BUILT_IN = {
    "glucose": "glucose",
    "luby": "luby",
    "local": "arithmetic:first=1000,step=10,scope=local,d=10,min=10",
    "glue": "ema",
}
CONFLICTS = 12_000  # Glucose blocks from 10,000


def timed(problem: Problem, policy: str, rule: Rule | None) -> tuple[float, int, tuple[int, int, int]]:
    """CPU seconds, ticks, and what the search did."""
    started, search = time.thread_time(), Search(problem, Policy.parse(policy), 0, rule=rule)
    search.advance(conflicts=CONFLICTS)
    seconds, state = time.thread_time() - started, search.state
    return seconds, search.ticks, (state.decisions, state.conflicts, state.restarts.count)


def heavy(search: Any, memory: Any, items: int = 0) -> bool:
    """A fixed interval, after as much arithmetic as is asked for."""
    total = 0.0
    for item in range(items):
        total = 0.9 * total + (item if item & 1 else search.glue)
    return bool(search.since_restart >= 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", default="velev-pipe")
    parser.add_argument("--formulas", type=int, default=10, help="the largest so many")
    parser.add_argument("--repeats", type=int, default=5, help="of each run, in turns; the fastest counts")
    given, rows = parser.parse_args(), []
    load_kernel()
    load_machine()
    largest = sorted(load_family(given.family).instances, key=lambda each: -each.literals)[: given.formulas]
    problems = [prepare(each.read()) for each in largest]
    pairs: list[tuple[str, RuleLike, str, str]] = [
        (name, name, "rule", spec) for name, spec in BUILT_IN.items()
    ]
    for name, source, ours, theirs in [*pairs, ("a heavy one", heavy, "rule:items=1000", "rule")]:
        started, rule = time.perf_counter(), read_rule(source)
        compiling, costs, same = time.perf_counter() - started, np.zeros((2, 2)), 0
        for problem in problems:
            runs = [[timed(problem, each, rule) for each in (ours, theirs)] for _ in range(given.repeats)]
            costs += [min(pair[side][:2] for pair in runs) for side in range(2)]
            same += runs[0][0][2] == runs[0][1][2]
        seconds, ticks = costs[0] / costs[1]
        rows.append(
            {
                "rule": name,
                "compiling s": compiling,
                "same search": f"{same} of {len(problems)}",
                "time ratio": seconds,
                "tick ratio": ticks,
            }
        )
    publish(pd.DataFrame(rows), output_folder(__file__) / "summary.csv", "A rule over the built-in policy")


if __name__ == "__main__":
    main()
