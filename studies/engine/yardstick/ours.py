"""`tune --family --time` on one worker, with the clock taken from its runs."""

from pathlib import Path

from studies.engine.peers.task import Task
from studies.engine.virtual import VirtualClock, VirtualOptions
from studies.support.ledger import Record
from tuner.study.budget import Budget
from tuner.study.job import run_study
from tuner.study.options import NONE, StudyOptions
from tuner.study.setup import load_setups
from tuner.support.files import list_text, write_text
from tuner.support.progress import Progress


def with_ours(task: Task, folder: Path, **options: object) -> Record:
    """`options` are further ones of the study."""
    write_text(listed := folder / "formulas.txt", list_text(each.path for each in task.formulas))
    given = StudyOptions(
        family=listed,
        solver=task.runs.family.solver,
        time=task.time,
        seed=task.seed,
        rivals=NONE,
        **options,  # type: ignore[arg-type]
    )
    [setup] = load_setups(given, Progress())
    workers, clock = VirtualOptions(jobs=1, measure=task.runs.measure), VirtualClock(charged=False)
    outcome = run_study(setup, Budget(None, task.time), folder / "study", clock, Progress(), workers)
    return {
        "policy": outcome.policy,
        "runs": outcome.runs,
        "verdict": outcome.verdict,
        "promised": outcome.speedup,
    }
