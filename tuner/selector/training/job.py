"""Running a training in its folder: beginning it, resuming it or extending it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tuner.runs.run import unsound_notes
from tuner.selector.model import Model
from tuner.selector.storage import write_model
from tuner.selector.training.aslib import export_scenario
from tuner.selector.training.data import TrainingData
from tuner.selector.training.gathering import Gathering
from tuner.selector.training.learning import Validated, learn
from tuner.selector.training.setup import TrainingSetup
from tuner.selector.training.summary import choices_of, gains_of
from tuner.selector.training.tuning import tune_families
from tuner.store.study import open_study
from tuner.study.resuming import resume
from tuner.support.clock import Clock
from tuner.support.progress import Progress


@dataclass(frozen=True, kw_only=True, eq=False)
class Trained:
    setup: TrainingSetup
    validated: Validated
    data: TrainingData
    tuned: dict[str, list[str]]  # by family: the winners of its studies
    cut: set[str]  # the families that were measured on sub-problems
    cutoff: float
    runs: int  # in the training's own table
    reused_runs: int  # those of them that were taken over from studies

    @property
    def model(self) -> Model:
        return self.validated.model

    @property
    def about(self) -> dict[str, Any]:
        """What the selector file says of itself."""
        choices = choices_of(self.validated.picks, self.model.portfolio[0], self.cut)
        return {
            "verdict": "model" if any(each["choice"] != "safe" for each in choices) else "single-best",
            "solver": self.model.solver,
            "solver_version": self.setup.target.version,
            "families": sorted(set(self.data.runs["family"])),
            "instances": len(self.data.features),
            "cutoff": self.cutoff,
            "portfolio": list(self.model.portfolio),
            "choices": choices,
            "gains": gains_of(self.validated.designs),
            "left_out_gains": gains_of(self.validated.left_out),
        }


def train(setup: TrainingSetup, clock: Clock, progress: Progress, aslib: Path | None = None) -> Trained:
    """Writes the selector file and, if a folder is given for one, an ASlib scenario."""
    with open_study(setup.folder, setup.identity, clock) as study:
        progress.update("Loading or compiling the solver", 0, None)
        setup.target.start()
        with resume(
            study, setup.target, setup.instances.values(), setup.time, setup.workers, progress
        ) as runner:
            gathering = Gathering(
                setup, tune_families(setup, study, progress), study, runner, clock, progress
            )
            data = gathering.compare_policies()
            progress.update("Fitting", 0, None)
            validated = learn(data, setup.seed)
            trained = Trained(
                setup=setup,
                validated=validated,
                data=data,
                tuned=gathering.tuned,
                cut={case.family for case in gathering.cases if case.pair.instance.cube},
                cutoff=gathering.cutoff,
                runs=len(runner.table.runs),
                reused_runs=len(gathering.inherited),
            )
            write_model(setup.out, trained.model, trained.about)
            if aslib is not None:
                export_scenario(aslib, setup, trained.model, data, gathering, runner, clock, progress)
    for note in unsound_notes(runner.table.unsound):
        progress.note(note)
    for family in sorted(set(setup.families) - set(data.runs["family"])):
        progress.note(
            f"{family} played no part: time ran out, or none of it was solved in {trained.cutoff:g} s."
        )
    return trained
