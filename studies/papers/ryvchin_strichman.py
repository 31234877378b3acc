"""Ryvchin and Strichman: every global, local and dynamic configuration of figures 3 to 5."""

from dataclasses import replace

from solver.policies.presets import PRESETS
from studies.papers.experiment import experiment

BASELINE = "rs-geom-global-100-1.5"  # MiniSat 2007's
BEST_LOCAL = "rs-io-local-100-1000-1.1"
WEIGHED = [
    f"inner-outer:inner=100,outer=1000,factor=1.1,scope=local,backjump={power}" for power in (-0.5, 0.5)
]


def main() -> None:
    study = experiment(__file__, __doc__, instances=8, first_share=0.9)
    names = [BASELINE, *(name for name in PRESETS if name.startswith("rs-") and name != BASELINE), *WEIGHED]
    comparison = study.run(names)
    dynamic = [name for name in names if name.startswith("rs-d-io")]
    static = {name: runs for name, runs in comparison.runs.items() if name not in dynamic + WEIGHED}
    table = study.show(replace(comparison, runs=static), "figures-3-4", "Speed-up over MiniSat 2007's policy")
    varied = {name: comparison.runs[name] for name in (BEST_LOCAL, *dynamic, *WEIGHED)}
    study.show(replace(comparison, runs=varied), "figure-5", "Dynamic and weighed variants, over their base")

    # The best of many looks better than it is, so the two champions meet again on new seeds.
    ranked = table[table["group"] == "all"].sort_values("speedup", ascending=False)["name"]
    champions = [next(name for name in ranked if f"-{scope}-" in name) for scope in ("global", "local")]
    rematch = replace(study, seeds=4 * study.seeds).run(champions, seed=1)
    study.show(rematch, "champions", "The best local configuration over the best global one, on new seeds")


if __name__ == "__main__":
    main()
