"""Where the user wants the runs made."""

from collections.abc import Sequence
from dataclasses import dataclass

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs.instance_cache import affordable_threads, largest_run_bytes
from tuner.runs.workers import Threads, Workers
from tuner.support.clock import Clock
from tuner.support.comments import embedded_option
from tuner.support.progress import Progress
from tuner.targets.external import External
from tuner.targets.mixed import Mixed
from tuner.targets.target import Target


@dataclass(frozen=True)
class WorkerOptions:
    jobs: int | None = None  # runs at once on this machine; None for as many as it can afford
    scheduler: str | None = None  # the address of a Dask cluster to use instead

    def open(
        self, target: Target, instances: Sequence[Instance], progress: Progress, clock: Clock
    ) -> Workers:
        """Waits for a first worker."""
        if isinstance(target, External | Mixed):
            _note_embedded_options(instances, progress)
        if not self.scheduler:
            return Threads(target, self.jobs or affordable_threads(instances))
        try:
            from tuner.runs.cluster import Cluster
        except ModuleNotFoundError:
            raise InputError(
                '--scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"'
            ) from None
        return Cluster(target, self.scheduler, largest_run_bytes(instances), progress, clock)


def _note_embedded_options(instances: Sequence[Instance], progress: Progress) -> None:
    found = [(each.name, line) for each in instances if (line := embedded_option(each.path))]
    if found:
        progress.note(
            f"Options may be embedded in the comments of {len(found)} of the formulas, as {found[0][1]!r} is in "
            f"{found[0][0]}. CaDiCaL lets those override its flags, so runs are made without them. "
            "Remove them where you use the result."
        )
