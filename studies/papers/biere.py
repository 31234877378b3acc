"""Biere's talk on PicoSAT: his standard features taken away one at a time, and the ways to choose a phase."""

from dataclasses import replace

import pandas as pd

from solver import Policy
from studies.papers.experiment import experiment
from studies.support.common import geomean, publish


def variant(**changes: str | float) -> str:
    base = Policy.parse("biere-base")
    return str(Policy(base.kind, **{**base.values, **changes}))


def main() -> None:
    study = experiment(__file__, __doc__, instances=20, first_share=0.8)
    policies = {
        "base": "biere-base",
        "norandom": "biere-norandom",
        "norestart": "biere-norestart",
        "always false": variant(phase="false", initial_phase="false"),
        "always Jeroslow-Wang": variant(phase="jw", initial_phase="false"),
        "no reduction": variant(reduce="none"),
        "frequent reduction": variant(reduce_factor=1, reduce_step=100),
    }
    plain = study.run(list(policies.values()), preprocess=False)
    runs = {name: plain.runs[policy] for name, policy in policies.items()}
    runs["preprocessed (search only)"] = study.run(["biere-base"]).runs["biere-base"]
    runs["another seed"] = study.run(["biere-base"], preprocess=False, seed=1).runs["biere-base"]
    study.show(replace(plain, runs=runs), "features", "Speed-up over the base")
    moves = [
        max(a.cost / b.cost, b.cost / a.cost) for a, b in zip(runs["base"], runs["another seed"], strict=True)
    ]
    by_answer = pd.DataFrame({"answer": [run.status for run in runs["base"]], "factor": moves}).groupby(
        "answer"
    )
    publish(
        by_answer.agg(geomean).reset_index(), study.folder / "seeds.csv", "How far a new seed moves a run"
    )


if __name__ == "__main__":
    main()
