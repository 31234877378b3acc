"""Making `optuna.log` agree with a study's verdict.

The best of many estimates from training looks better than it is. So the delivered policy's value is its held-out
speed-up, and the other trials keep their estimated distance from it, but none is put above it.
"""

import math
from pathlib import Path

from tuner.report.history import History
from tuner.search.optuna_log import OptunaLog
from tuner.search.trials import finished_trial, quietly

JUST_BELOW = 0.999


def settle_optuna_log(history: History, path: Path) -> None:
    outcome, scores = history.outcome, {trial.policy: trial.score for trial in history.trials}
    points = {trial.policy: trial.point for trial in history.trials}
    delivered = scores.get(
        outcome.policy, 0.0 if outcome.policy == outcome.baseline else min(scores.values(), default=0)
    )
    trials = []
    for policy, score in (scores | {outcome.policy: delivered}).items():
        share = 1.0 if policy == outcome.policy else min(math.exp(delivered - score), JUST_BELOW)
        trial = finished_trial(policy, points.get(policy, {}), history.dimensions, share * outcome.speedup)
        trial.user_attrs["speed-up in training"] = math.exp(-score)
        trials.append(trial)
    verdict = {
        "winner": outcome.policy,
        "verdict": outcome.verdict,
        "speedup": outcome.speedup,
        "runs": outcome.runs,
    }
    with quietly():
        OptunaLog(path, Path(history.family).name).settle(trials, verdict)
