"""What the four papers' scripts share: their options, their runs, and the table of verdicts."""

import argparse
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pandas as pd

from solver import Policy
from studies.papers.claims import Claim, estimate
from studies.papers.formulas import choose
from studies.papers.runs import make_runs, par2
from studies.support.common import output_folder, publish
from studies.support.ledger import add_ledger_options
from tuner.support.sequences import interleave

KEPT = Path(__file__).parent / "kept"  # the runs behind docs/papers.md, a table for each script
LEAST_FORMULAS = 3  # from one family
Claims = Callable[[pd.DataFrame], Iterable[Claim]]


def answer(script: str, description: str | None, policies: Mapping[str, str], claims: Claims) -> None:
    """`policies` are by name. `claims` is given the table of `by_policy`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--family",
        type=Path,
        nargs="+",
        action="extend",
        help="folders to run on; by default, read the kept runs",
    )
    parser.add_argument("--instances", type=int, default=10, help="the most formulas from one family")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--cutoff", type=float, default=1, help="nominal seconds for one run")
    add_ledger_options(parser)
    options, folder = parser.parse_args(), output_folder(script)
    table = f"{folder.name}.csv.xz"
    if options.family:
        formulas = interleave(choose(options.family, LEAST_FORMULAS, options.instances))
        made = make_runs(
            formulas, policies.values(), options.seeds, options.cutoff, options.jobs, options.minutes
        )
        made.to_csv(folder / table, index=False)
    runs = by_policy(pd.read_csv((folder if options.family else KEPT) / table), policies)
    publish(_policies(runs), folder / "policies.csv", f"Of {len(runs)} runs each; speed-ups over the first")
    publish(verdicts(claims(runs)), folder / "claims.csv", "The claims, with 95% intervals over the families")


def by_policy(runs: pd.DataFrame, policies: Mapping[str, str]) -> pd.DataFrame:
    """A row for each family, formula and seed, and a column for each measure and name of a policy."""
    runs = runs.assign(cost=par2(runs), solved=runs["status"] != "UNKNOWN")
    indexed = runs.set_index(["policy", "family", "formula", "seed"])
    tables = {name: indexed.xs(str(Policy.parse(spec))) for name, spec in policies.items()}
    return pd.concat(tables, axis=1).swaplevel(axis=1)


def verdicts(claims: Iterable[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "claim": each.text,
            "range": "{:.2f} to {:.2f}".format(*each.claimed),
            **estimate(each.ratios)._asdict(),
            "verdict": each.verdict,
        }
        for each in claims
    )


def _policies(runs: pd.DataFrame) -> pd.DataFrame:
    cost = runs["cost"]
    return pd.DataFrame(
        {
            "policy": name,
            "solved": runs["solved"][name].sum(),
            **estimate(cost.iloc[:, 0] / cost[name])._asdict(),
        }
        for name in cost
    )
