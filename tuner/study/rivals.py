"""Running the solvers that the user might run instead, on the formulas and seeds of the test."""

from collections.abc import Mapping
from statistics import fmean

from solver.errors import InputError
from tuner.evaluation.pairs import Pair
from tuner.runs.feeding import feed
from tuner.runs.run import Run
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.search.constants import CAP_GROWTH, OVERSHOOT
from tuner.study.context import Context
from tuner.support.progress import Progress
from tuner.targets.mixed import Mixed

RECORD, PHASE = "rival run", "test"
CONTROL = "the study's baseline"  # it tells a rival's own failure from a fault of the machine


def run_rivals(context: Context, own_seconds: Mapping[Pair, float], end: float) -> dict[Pair, dict[str, Run]]:
    """Each rival's run on each pair that there is time for. It is stopped at a few times the study's own seconds."""
    setup, study = context.setup, context.study
    if not setup.rivals or not own_seconds or context.now() >= end:
        return {}
    rivals = {each.name: (each.target, each.policy) for each in setup.rivals}
    target, mean = (
        Mixed({CONTROL: (setup.target, setup.baseline), **rivals}).as_target,
        fmean(own_seconds.values()),
    )
    longest = min(context.patient_objective.cutoff / setup.target.per_second, end - context.now())
    # A rival that is far slower needs no exact time, unless that is cheap to have.
    affordable = (end - context.now()) * context.runner.workers.count / len(rivals) / len(own_seconds)
    ample = min(2 * affordable, CAP_GROWTH * (max(own_seconds.values()) + 1))
    caps = {pair: max(OVERSHOOT * (own + mean), ample) for pair, own in own_seconds.items()}
    requests = (pair.request(name, min(cap, longest), PHASE) for pair, cap in caps.items() for name in rivals)
    pairs, results = {(pair.instance.digest, pair.seed): pair for pair in caps}, dict[Pair, dict[str, Run]]()

    def tell(run: Run) -> None:
        results.setdefault(pairs[run.digest, run.seed], {})[run.policy] = run

    earlier = [Run(**record["data"]) for record in study.all_records if record["type"] == RECORD]
    table = RunTable(target, earlier, lambda run: study.record(RECORD, vars(run)))
    try:
        with open_runner(
            target, table, [pair.instance for pair in caps], context.workers, Progress(), study.clock
        ) as runner:
            context.show("Timing the rivals", runner=runner)
            feed(runner, lambda: next(requests, None), tell, study.clock, end, setup.batch)
    except InputError as error:  # such as a cluster that lacks one of the programs; the study itself is sound
        context.progress.note(f"The rivals could not all be timed: {error}")
    return results
