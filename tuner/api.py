"""The tuner's public functions. Each imports its machinery when called: Optuna and pandas are slow to import."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from solver.io.paths import PathLike
from tuner.commands.tournament import tournament_with
from tuner.commands.tune import tune_with
from tuner.results.outcome import Outcome
from tuner.study.options import StudyOptions
from tuner.support.clock import Clock
from tuner.support.progress import Progress
from tuner.tournament.options import TournamentOptions
from tuner.tournament.result import Tournament

if TYPE_CHECKING:
    import pandas as pd

Fields = ParamSpec("Fields")
Options = TypeVar("Options")
Result = TypeVar("Result")


def _taking_fields_of(
    options: Callable[Fields, Options],
) -> Callable[[Callable[[Options], Result]], Callable[Fields, Result]]:
    """The decorated function takes the options one by one, as `help` and type checkers see it too."""

    def decorate(function: Callable[[Options], Result]) -> Callable[Fields, Result]:
        @wraps(function)
        def call(*arguments: Fields.args, **keywords: Fields.kwargs) -> Result:
            return function(options(*arguments, **keywords))

        plain = [each.replace(annotation=each.empty) for each in signature(options).parameters.values()]
        vars(call)["__signature__"] = signature(function).replace(parameters=plain)
        return call

    return decorate


@_taking_fields_of(StudyOptions)
def tune(options: StudyOptions) -> Outcome:
    """Tune a policy for a family, silently. The arguments are the options of `tune --family`."""
    return tune_with(options, Progress(), Clock())


@_taking_fields_of(TournamentOptions)
def run_tournament(options: TournamentOptions) -> Tournament:
    """Tune and rank restart schedules, silently, as `tune tournament` does. An entrant may also be a function."""
    return tournament_with(options, Progress(), Clock())


def load_runs(study: PathLike) -> "pd.DataFrame":
    """Every run of a study, one a row."""
    from tuner.store.study import read_runs

    return read_runs(study)
