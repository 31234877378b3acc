"""`optuna.log` again, for a study that has lost its own. The trials' times are not known then."""

import math
from pathlib import Path

import optuna

from tuner.report.history import History
from tuner.search.optuna_log import OptunaLog
from tuner.search.sampler import distribution_of
from tuner.search.trials import quietly


def write_optuna_log(history: History, path: Path) -> None:
    distributions = {name: distribution_of(each) for name, each in history.dimensions.items()}
    with quietly():
        log = OptunaLog(path, Path(history.family).name)
        for trial in history.trials:
            log.add(
                optuna.trial.create_trial(
                    params=dict(trial.point),
                    distributions={name: distributions[name] for name in trial.point},
                    value=math.exp(-trial.score),
                    user_attrs={"policy": trial.policy},
                )
            )
