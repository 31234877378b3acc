"""Van der Tak, Ramos and Heule 2011: table 1 and figures 4 to 6. It measures time, so run nothing beside it."""

import pandas as pd

from solver import read_dimacs, solve
from solver.policies.preprocessing import USUAL
from solver.problem import prepare
from solver.search import TICKS_PER_SECOND
from studies.papers.experiment import Experiment, experiment
from studies.support.common import INDUSTRIAL, SHARED, geomean, publish, speed_suite
from studies.support.turns import take_turns
from tuner.evaluation.comparison import Comparison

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


def industrial_rate(preprocess: bool) -> dict[str, object]:
    """The same ratio on the speed suite's industrial files, over two seeds."""
    suite, ratios = speed_suite(), []
    for path in suite[suite["family"].isin(INDUSTRIAL)]["path"]:
        problem = prepare(read_dimacs(path), USUAL if preprocess else None)
        for seed in (1, 2):
            timed = take_turns(problem, ["luby-1-permuted", "luby-1"], TICKS_PER_SECOND // 4, seed).values()
            permuted, full = (search.state.conflicts / seconds for search, seconds in timed)
            ratios += [permuted / full] if permuted and full else []
    where = "the industrial suite" + ("" if preprocess else ", not preprocessed")
    return {"strategy": "luby-1", "on": where, "ratio": geomean(ratios)}


def main() -> None:
    study = experiment(__file__, __doc__, instances=10, first_share=0.45)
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
        rates += [industrial_rate(preprocess) for preprocess in (True, False)]
    publish(
        pd.DataFrame(rates),
        study.folder / "figure-5.csv",
        "Conflicts a second, permuted trail over full restart",
    )
    study.show(comparison, "figure-6", "Speed-up over Luby-100; a star is the permuted trail with decay 0.75")


if __name__ == "__main__":
    main()
