"""What it costs to write a restart rule in Python: the shipped examples beside the built-in policies that they copy."""

import argparse
import time

import pandas as pd

from solver.compiling.startup import load_kernel
from solver.policies.policy import Policy
from solver.problem import Problem, prepare
from solver.rules.compiling import compile_rule
from solver.rules.reading import Rule, read_rule
from solver.search import Search
from studies.support.common import output_folder, publish
from tuner.families.loading import load_family

BUILT_IN = {"luby": "luby", "local": "arithmetic:first=1000,step=10,scope=local,d=10,min=10", "glue": "ema"}
TICKS = 100_000_000


def timed(problem: Problem, policy: str, rule: Rule | None) -> tuple[float, tuple[int, int, int]]:
    """CPU seconds, and what the search did."""
    started, search = time.thread_time(), Search(problem, Policy.parse(policy), 0, rule=rule)
    search.advance(ticks=TICKS)
    return time.thread_time() - started, (search.ticks, search.state.conflicts, search.state.restarts.count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", default="velev-pipe")
    parser.add_argument("--formulas", type=int, default=10, help="the largest so many")
    parser.add_argument("--repeats", type=int, default=5, help="of each run, in turns; the fastest counts")
    given, rows = parser.parse_args(), []
    load_kernel()
    largest = sorted(load_family(given.family).instances, key=lambda each: -each.literals)[: given.formulas]
    problems = [prepare(each.read()) for each in largest]
    for name, spec in BUILT_IN.items():
        started, rule = time.perf_counter(), read_rule(name)
        compile_rule(rule)
        compiling, seconds, same = time.perf_counter() - started, [0.0, 0.0], 0
        for problem in problems:
            runs = [(timed(problem, "rule", rule), timed(problem, spec, None)) for _ in range(given.repeats)]
            seconds = [total + min(pair[side][0] for pair in runs) for side, total in enumerate(seconds)]
            same += runs[0][0][1] == runs[0][1][1]
        searches = f"{same} of {len(problems)}"
        rows.append(
            {
                "rule": name,
                "compiling s": compiling,
                "same search": searches,
                "time ratio": seconds[0] / seconds[1],
            }
        )
    publish(pd.DataFrame(rows), output_folder(__file__) / "summary.csv", "A rule over the built-in policy")


if __name__ == "__main__":
    main()
