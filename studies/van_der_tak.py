"""Van der Tak, Ramos and Heule 2011: table 1 and figures 4 to 6. It measures time, so run nothing beside it."""

import pandas as pd

from solver import solve
from studies.common import INDUSTRIAL, SHARED, geomean, publish, speed_suite
from studies.papers import Experiment, experiment
from tuner.comparison import Comparison, compare
from tuner.families.loading import load_family
from tuner.targets.builtin import BuiltIn

STRATEGIES = ("luby-100", "luby-1", "const-1")


def levels_kept(study: Experiment) -> pd.DataFrame:
    rows = []
    for reuse in ("matching", "permuted", "reused"):
        traces = [
            solve(instance.read(), f"luby:unit=1,reuse={reuse}", conflict_limit=5000, trace=True).trace
            for instance in study.instances
        ]
        means = pd.concat(traces).mean()
        rows.append({"reuse": reuse, "backjump level": means["level"], "levels kept": means["kept"]})
    return pd.DataFrame(rows)


def conflict_rate(comparison: Comparison, strategy: str) -> float:
    """Conflicts a second with the permuted trail, over those without."""
    pairs = zip(comparison.runs[f"{strategy}-permuted"], comparison.runs[strategy], strict=True)
    return geomean(
        a.conflicts / a.seconds / (b.conflicts / b.seconds) for a, b in pairs if a.conflicts and b.conflicts
    )


def main() -> None:
    study = experiment(__file__, __doc__, instances=10)
    study.show(study.run([f"luby-{1 << power}" for power in range(10)]), "table-1", "Luby units")
    publish(levels_kept(study), study.folder / "figure-4.csv", "Mean levels at a restart, Luby unit 1")
    comparison = study.run(
        [f"{name}{suffix}" for name in STRATEGIES for suffix in ("", "-permuted", "-star")]
    )
    rates = [
        {"strategy": name, "on": "the families", "ratio": conflict_rate(comparison, name)}
        for name in STRATEGIES
    ]
    if SHARED.exists():
        files = speed_suite().query("family in @INDUSTRIAL", local_dict={"INDUSTRIAL": INDUSTRIAL})["path"]
        instances = [load_family(path).instances[0] for path in files]
        industrial = compare(BuiltIn(), instances, ["luby-1", "luby-1-permuted"], seeds=1, cutoff=1.5, jobs=1)
        rates.append(
            {"strategy": "luby-1", "on": "the industrial suite", "ratio": conflict_rate(industrial, "luby-1")}
        )
    publish(
        pd.DataFrame(rates),
        study.folder / "figure-5.csv",
        "Conflicts a second, permuted trail over full restart",
    )
    study.show(comparison, "figure-6", "Speed-up over Luby-100; a star is the permuted trail with decay 0.75")


if __name__ == "__main__":
    main()
