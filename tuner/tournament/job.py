"""Running a tournament in its folder: beginning it, resuming it, extending it, or showing what it found.

Each entrant has a study of its own, without a test, with the same seconds, formulas and seeds as the others. Then the
tuned policies and the baseline meet on the held-out formulas, as in a study's test.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path

from solver.errors import InputError
from tuner.evaluation.holdout import Results, solved_pairs
from tuner.evaluation.pairs import repetitions
from tuner.runs.options import WorkerOptions
from tuner.runs.run import failures, unsound_notes
from tuner.store.identity import SETTINGS
from tuner.store.study import REPORT, Study, open_study
from tuner.study.budget import Budget
from tuner.study.context import Context
from tuner.study.measuring import first_cap
from tuner.study.meeting import PHASE, Meeting
from tuner.study.phases import find_choice
from tuner.study.racing import best_of
from tuner.study.replay import Replay
from tuner.study.resuming import resume
from tuner.study.setup import Setup
from tuner.support.clock import Clock
from tuner.support.progress import Progress, Stage
from tuner.targets import cutting
from tuner.tournament.ranking import Tuned, rank
from tuner.tournament.result import RESULT, Tournament, from_document, to_document, write_tournament
from tuner.tournament.setup import TournamentSetup

TUNING_SHARE = 0.6  # of the time. The test has the rest, and whatever the entrants leave
LEAST_TEST_SHARE = 0.1  # of the time, which the test gets even if the tuning has overrun
RETUNING = (
    2  # the factor by which --time must grow to tune further; less would leave too little for a new test
)
MOST_SEEDS = 30  # on one held-out formula; by then the differences between formulas decide the intervals


@dataclass(frozen=True)
class Plan:
    time: float
    each: float  # seconds for tuning one entrant


def play(
    setup: TournamentSetup,
    time: float,
    folder: Path,
    clock: Clock,
    progress: Progress,
    workers: WorkerOptions,
    new_clock: Callable[[], Clock] = Clock,
) -> Tournament:
    """Each entrant's study has a `new_clock`. Its seconds are added to the tournament's when it ends."""
    if (folder / RESULT).exists() and not (folder / SETTINGS).exists():
        raise InputError(f"{folder / RESULT}: exists, and is no part of a tournament. Choose another --out.")
    with open_study(folder, setup.identity, clock) as study:
        if (earlier := study.recall("ranked")) and time <= earlier[-1]["time"]:
            progress.note(f"{folder} has already had this time, so this is its result. More extends it.")
            result = from_document(earlier[-1], folder)
        else:
            result = _play(setup, time, study, progress, workers, new_clock)
            study.record("ranked", to_document(result))
        write_tournament(result, folder)
    return result


def _play(
    setup: TournamentSetup,
    time: float,
    study: Study,
    progress: Progress,
    workers: WorkerOptions,
    new_clock: Callable[[], Clock],
) -> Tournament:
    shared, clock = setup.shared, study.clock
    with resume(
        study, shared.target, shared.instances, time, workers, progress, baseline=shared.baseline
    ) as runner:
        plan = _plan(study, time, sum(each.is_tunable for each in setup.entrants))
        try:
            tuned = _tune_all(setup, plan, study, progress, workers, new_clock)
        except KeyboardInterrupt:
            progress.note(f"The tuning so far is kept in {study.folder}. The same command resumes.")
            raise
        began, end = clock.now(), max(time, clock.now() + LEAST_TEST_SHARE * time)
        runner.on_wait = lambda: progress.update(
            "Testing", clock.now() - began, end - began, f"{len(runner.table.runs)} runs"
        )
        budget = Budget(None, plan.each)
        context = Context(shared, budget, study, runner, progress, Replay(study, budget), workers)
        results = _meet(context, [each.policy for each in tuned.values()], end)
    if not solved_pairs(results):
        raise InputError(
            f"{study.folder}: the time ran out before all the entrants had met on a held-out formula that one could "
            f"solve. --time is a total: give {RETUNING * time:g} or more, or name fewer entrants."
        )
    met = {pair.instance for pair in results}
    return Tournament(
        rows=rank(tuned, shared.baseline, results, context.patient_objective, setup.homes, _look(study)),
        families=list(dict.fromkeys(setup.homes.values())),
        baseline=shared.baseline,
        baseline_name=setup.baseline_name,
        terms=setup.terms,
        objective=shared.objective,
        time=time,
        tuning_seconds=plan.each,
        train=[each.name for each in shared.split.train],
        test=[each.name for each in shared.split.test if each in met],
        designs=len({each.unit for each in met}),
        notes=[*failures(runner.table.runs), *unsound_notes(runner.table.unsound)],
        report=str(study.folder / REPORT),
    )


def _look(study: Study) -> int:
    """How often the held-out formulas have been asked for a ranking, with this time."""
    return 1 + len(study.recall("ranked"))


def _plan(study: Study, time: float, entrants: int) -> Plan:
    """It is recorded, so that the entrants that are tuned after an interruption get what the earlier ones had."""
    for plan in (Plan(**each) for each in study.recall("plan")[-1:]):
        if time < RETUNING * plan.time:
            return plan
    start_up = 0 if study.spent else study.clock.now()
    plan = Plan(time, TUNING_SHARE * (time - start_up) / max(entrants, 1))
    study.record("plan", asdict(plan))
    return plan


def _tune_all(
    setup: TournamentSetup,
    plan: Plan,
    study: Study,
    progress: Progress,
    workers: WorkerOptions,
    new_clock: Callable[[], Clock],
) -> dict[str, Tuned]:
    """By name. A resumed tournament has those that are done in its journal."""
    latest = {each["name"]: each for each in study.recall("tuned")}
    tuned = {}
    for number, entrant in enumerate(setup.entrants, start=1):
        earlier = latest.get(entrant.name)
        found = Tuned(**earlier["tuned"]) if earlier else Tuned(entrant.untuned, 0, 0.0)
        if entrant.is_tunable and not (earlier and earlier["plan"] == asdict(plan)):
            folder = study.folder / "studies" / f"{number}-{setup.identity.fingerprint}"
            stage = Stage(progress, f"Tuning {entrant.name}, {number} of {len(setup.entrants)}")
            counted, budget = found.seconds, Budget(None, plan.each)
            with study.clock.stopped():
                found = _tune(setup.study_of(entrant), budget, folder, new_clock(), stage, workers)
            study.clock.advance(found.seconds - counted)
            study.record("tuned", {"name": entrant.name, "plan": asdict(plan), "tuned": asdict(found)})
        tuned[entrant.name] = found
    return tuned


def _tune(
    setup: Setup, budget: Budget, folder: Path, clock: Clock, progress: Progress, workers: WorkerOptions
) -> Tuned:
    with (
        open_study(folder, setup.identity, clock) as study,
        resume(study, setup.target, setup.split.train, None, workers, progress) as runner,
    ):
        choice = find_choice(Context(setup, budget, study, runner, progress, Replay(study, budget), workers))
    if setup.baseline in choice.sound and any(run.solved for run in choice.runs):
        policy = best_of(choice.standings(), choice.sound, choice.field.origins)
    else:
        policy = choice.candidate or setup.baseline
    tried = {run.policy for run in runner.table.runs if run.phase != cutting.PHASE}
    return Tuned(policy, len(tried), clock.now())


def _meet(context: Context, tuned: list[str], end: float) -> Results:
    """Once on each held-out formula, and then with new seeds on those solved. Only pairs that all have met count."""
    setup, held_out = context.setup, context.setup.split.test
    # A meeting ends if one of its first two policies gives a wrong result. Here only the baseline may end it.
    policies, label = [setup.baseline, setup.baseline, *tuned], [setup.seed, context.budget.time]
    count = len(set(policies))
    meeting = Meeting(context, first_cap(context, (), len(held_out), end, count), end)
    meeting.run(islice(repetitions(held_out, PHASE, label), len(held_out)), policies)
    solvable = [pair.instance for pair in solved_pairs(meeting.results)]
    later = islice(repetitions(solvable, PHASE, label), len(solvable), MOST_SEEDS * len(solvable))
    meeting.run(later, policies)
    return {pair: runs for pair, runs in meeting.results.items() if len(runs) == count}
