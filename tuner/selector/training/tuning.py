"""The first part of a training: a study for each family that has none."""

import re
from pathlib import Path

from tuner.families.loading import Family
from tuner.selector.training.earlier import EarlierStudy, read_work
from tuner.selector.training.setup import TrainingSetup
from tuner.store.study import Study, open_study
from tuner.study.budget import Budget
from tuner.study.context import Context
from tuner.study.phases import find_choice
from tuner.study.replay import Replay
from tuner.study.resuming import resume
from tuner.study.setup import Setup
from tuner.support.clock import Clock
from tuner.support.progress import Progress, Stage
from tuner.support.seeds import fingerprint


def tune_families(setup: TrainingSetup, study: Study, progress: Progress) -> dict[str, list[EarlierStudy]]:
    """By family, the user's studies, or else one made here. A resumed training has its winners in its journal."""
    winners = {record["family"]: record["policy"] for record in study.recall("tuned")}
    studies = {name: list(setup.studies.get(name, ())) for name in setup.families}
    for name, split in setup.splits.items():
        terms = _terms(setup, name)
        label = re.sub(r"[^\w-]+", "_", name)[-40:]
        folder = setup.folder / "studies" / f"{label}-{fingerprint(name, terms.identity.fingerprint)[:6]}"
        if name not in winners:
            winners[name] = _tune(setup, terms, folder, Stage(progress, f"Tuning {name}"))
            study.record("tuned", {"family": name, "policy": winners[name]})
        studies[name].append(read_work(folder, winners[name], split.train, setup.target))
    return studies


def _terms(setup: TrainingSetup, name: str) -> Setup:
    return Setup(
        family=Family(name, tuple(setup.splits[name].train), (), ()),
        test=None,
        split=setup.splits[name],
        target=setup.target,
        space=setup.target.space(setup.space),
        baseline=setup.baseline,
        objective="geomean",
        cutoff=None,
        batch=None,
        seed=setup.seed,
        preprocess=True,
        subproblems=setup.subproblems,
    )


def _tune(setup: TrainingSetup, terms: Setup, folder: Path, progress: Progress) -> str:
    budget = Budget(None, setup.tuning_share * setup.time / len(setup.families))
    with (
        open_study(folder, terms.identity, Clock()) as study,
        resume(study, setup.target, terms.split.train, None, setup.workers, progress) as runner,
    ):
        context = Context(terms, budget, study, runner, progress, Replay(study, budget), setup.workers)
        candidate = find_choice(context).candidate
    return terms.baseline if candidate is None else candidate
