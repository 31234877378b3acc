"""A whole study of ours on a scenario, from calibration to verdict, in virtual time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from studies.engine.scenario import Scenario
from studies.engine.virtual import Measure, VirtualClock, VirtualOptions
from tuner.families.instance import Instance
from tuner.families.loading import Family
from tuner.families.split import split_family
from tuner.results.outcome import Outcome
from tuner.runs.run import Run
from tuner.store.journal import JOURNAL, Record, read_records
from tuner.store.study import runs_of
from tuner.study.budget import Budget
from tuner.study.job import run_study
from tuner.study.setup import Setup
from tuner.support.progress import Progress


@dataclass(frozen=True)
class Simulated:
    outcome: Outcome
    runs: list[Run]
    records: list[Record]  # the journal
    engine_seconds: float

    @property
    def winner(self) -> str:
        """The candidate, whatever the verdict."""
        return (self.outcome.candidate or self.outcome).policy

    @property
    def search_winner(self) -> str:
        """The search's best policy, before the final race."""
        return str([each for each in self.records if each["type"] == "search"][-1]["data"]["ranking"][0])


def simulate_study(
    scenario: Scenario,
    *,
    time: float | None = None,
    trials: int | None = None,
    workers: int = 1,
    seed: int = 0,
    formulas: Sequence[Instance] | None = None,
    test: Sequence[Instance] = (),
    charged: bool = False,
    measure: Measure | None = None,
    folder: Path | None = None,
    **settings: Any,
) -> Simulated:
    """`settings` are further fields of `Setup`. If `charged`, the engine's own CPU time counts.

    A study in a given `folder` is kept, and can be resumed.
    """
    family = Family(scenario.name, tuple(formulas or scenario.formulas), (), ())
    held_out = Family("test", tuple(test), (), ()) if test else None
    usual: dict[str, Any] = {"objective": "geomean", "cutoff": None, "batch": None, "preprocess": True}
    setup = Setup(
        family=family,
        test=held_out,
        split=split_family(family, held_out, seed),
        split_is_final=bool(test) or len(family.instances) == 1,
        target=scenario.target,
        space=scenario.space,
        baseline=scenario.solver.baseline,
        seed=seed,
        **{**usual, "subproblems": "auto" if scenario.has_subproblems else "off", **settings},
    )
    options = VirtualOptions(jobs=workers, measure=measure or scenario.measure)
    with TemporaryDirectory() as scratch:
        folder, clock = folder or Path(scratch), VirtualClock(charged)
        outcome = run_study(setup, Budget(trials, time), folder, clock, Progress(), options)
        engine_seconds, records = clock.engine_seconds, read_records(folder / JOURNAL)
    return Simulated(outcome, runs_of(records, folder), records, engine_seconds)
