"""The tuner's public functions. Each imports its machinery when called: Optuna and pandas are slow to import."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, ParamSpec

from solver.io.paths import PathLike
from tuner.commands.tune import tune_with
from tuner.results.outcome import Outcome
from tuner.study.options import StudyOptions
from tuner.support.clock import Clock
from tuner.support.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

Fields = ParamSpec("Fields")


def _taking_fields_of(
    options: Callable[Fields, StudyOptions],
) -> Callable[[Callable[[StudyOptions], Outcome]], Callable[Fields, Outcome]]:
    """The decorated function takes the options one by one, as `help` and type checkers see it too."""

    def decorate(function: Callable[[StudyOptions], Outcome]) -> Callable[Fields, Outcome]:
        @wraps(function)
        def call(*arguments: Fields.args, **keywords: Fields.kwargs) -> Outcome:
            return function(options(*arguments, **keywords))

        plain = [each.replace(annotation=each.empty) for each in signature(options).parameters.values()]
        vars(call)["__signature__"] = signature(function).replace(parameters=plain)
        return call

    return decorate


@_taking_fields_of(StudyOptions)
def tune(options: StudyOptions) -> Outcome:
    """Tune a policy for a family, silently. The arguments are the options of `tune --family`."""
    return tune_with(options, Progress(), Clock())


def load_runs(study: PathLike) -> "pd.DataFrame":
    """Every run of a study, one a row."""
    from tuner.store.study import read_runs

    return read_runs(study)
