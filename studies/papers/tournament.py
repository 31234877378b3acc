"""Every kind of schedule, global and local, tuned alike: what is the best one worth, and does it depend on the family?

Each family is cut in two, and each half has a tournament of its own. A kind is chosen on one half and measured on
the other, so there is no winner's curse. The two halves also show how far a ranking moves by chance, through the
formulas and through luck in tuning; one tournament would take that luck for a trait of the family.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from solver import Policy
from solver.policies.parameters import KINDS, RULE
from solver.policies.presets import DEFAULT, MINISAT
from studies.papers.claims import best, best_by_family, estimate
from studies.papers.formulas import choose
from studies.papers.runs import make_runs, par2
from studies.support.circuits import Circuit
from studies.support.common import geomean, output_folder, publish
from tuner import run_tournament
from tuner.support.files import write_text

# The keys of `default` were tuned together with `alternate`, and its vivifying, rephasing and sweeping all wait for a
# restart. Under this baseline each kind starts from its own defaults, and a restart does nothing but restart.
BASELINE = f"{MINISAT}:vivify=0"
LEAST_FORMULAS = 6  # each half then has two to tune on, and one to hold out
SEEDS, CUTOFF = 3, 3.0  # for `default` against the baseline
SHUFFLES = 9999


def entrants(baseline: str) -> list[str]:
    """`alternate` has a decay of its own. It is held too, since no other kind may tune one."""
    held = {"alternate": f",rapid_decay={Policy.parse(baseline).values['decay']}"}
    kinds = [kind for kind in KINDS if kind not in ("none", RULE)]
    return [
        "none",
        *(f"{kind}:scope={scope}{held.get(kind, '')}" for kind in kinds for scope in ("global", "local")),
    ]


def play(formulas: Sequence[Circuit], folder: Path, baseline: str, seconds: float) -> dict[str, float]:
    """The cost of each tuned entrant and of `default` on the held-out formulas, where the baseline's is 1."""
    listed = folder.with_name(f"{folder.name}.txt")
    write_text(listed, "".join(f"{each.path.resolve()}\n" for each in formulas))
    result = run_tournament(listed, entrants(baseline), time=seconds, baseline=baseline, jobs=1, out=folder)
    trials = np.median([row.trials for row in result.rows])
    print(
        f"{folder.name}: {result.rows[0].name} leads; a median of {trials:g} trials an entrant.", flush=True
    )
    held_out = [each for each in formulas if each.path.name in {Path(name).name for name in result.test}]
    runs = make_runs(held_out, [DEFAULT, baseline], SEEDS, CUTOFF)
    means = (par2(runs) + runs["preparation"]).groupby(runs["policy"]).agg(geomean)
    default = means[str(Policy.parse(DEFAULT))] / means[str(Policy.parse(baseline))]
    return {row.name: 1 / row.speedup for row in result.rows} | {DEFAULT: default}


def worth(costs: pd.DataFrame) -> pd.DataFrame:
    """`costs` has a row of `play` for each family and half."""
    kinds = costs.drop(columns=DEFAULT)
    rows = []
    for scope, pick in (("one for all families", best), ("each family's own", best_by_family)):
        rivals = {
            "the worst kind": 1 / pick(1 / kinds),
            "the worst that restarts": 1 / pick(1 / kinds.drop(columns="none")),
            "the untuned baseline": 1,
            DEFAULT: costs[DEFAULT],
        }
        rows += [(scope, name, rival / pick(kinds)) for name, rival in rivals.items()]
    rows.append(("each family's own", "the one for all", best(kinds) / best_by_family(kinds)))
    return pd.DataFrame(
        {
            "the best kind": scope,
            "over": name,
            **estimate(gains)._asdict(),
            **gains.groupby("family").agg(geomean),
        }
        for scope, name, gains in rows
    )


def interaction_p_value(kinds: pd.DataFrame) -> float:
    """A permutation test: do the two halves of a family rank the kinds more alike than any two halves do?

    Ranks keep one very slow kind from deciding the answer.
    """
    ranks = kinds.sort_index().rank(axis=1).to_numpy()

    def disagreement(rankings: np.ndarray) -> float:
        return float(np.square(rankings[::2] - rankings[1::2]).sum())

    random, seen = np.random.default_rng(0), disagreement(ranks)
    as_alike = sum(disagreement(random.permutation(ranks)) <= seen for _ in range(SHUFFLES))
    return (1 + as_alike) / (1 + SHUFFLES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", type=Path, nargs="+", action="extend", required=True, help="folders")
    parser.add_argument("--instances", type=int, default=24, help="the most formulas from one family")
    parser.add_argument("--minutes", type=float, default=25, help="for all the tournaments, on one core")
    parser.add_argument("--baseline", default=BASELINE, help="gives the keys that are not tuned")
    parser.add_argument("--out", type=Path, default=output_folder(__file__), help="the same one resumes")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    families = choose(options.family, LEAST_FORMULAS, options.instances)
    halves = {(each[0].group, half): each[half::2] for each in families for half in (0, 1)}
    seconds = 60 * options.minutes / len(halves)
    played = {
        (family, half): play(formulas, options.out / f"{family}-{half}", options.baseline, seconds)
        for (family, half), formulas in halves.items()
    }
    costs = pd.DataFrame(played).T.rename_axis(["family", "half"])
    speedups = (1 / costs).groupby("family").agg(geomean).T.rename_axis("entrant").reset_index()
    publish(speedups, options.out / "entrants.csv", f"Speed-ups over {options.baseline}")
    publish(worth(costs), options.out / "worth.csv", "Speed-ups, with 95% intervals over the families")
    chance = interaction_p_value(costs.drop(columns=DEFAULT))
    print(f"\nThat the families rank the kinds alike: p = {chance:.4f}")


if __name__ == "__main__":
    main()
