"""A scenario from recorded runs: boosted trees predict any policy's log cost on each recorded instance.

The trees see the parameters and a few summaries of the instance's own runs, and take a stopped run as a lower bound
(XGBoost's accelerated failure time). They are smoother than the truth, so what they miss on policies that they have
not seen is put back as chance, in three parts: a lasting quirk of each policy, a lasting one of each policy on each
formula, and the noise of seeds. The starts get no quirk, since they were recorded on every formula.
"""

import hashlib
import json
import math
import random
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import xgboost
from numpy.typing import NDArray

from search_spaces.space import Point, Space
from solver.errors import InputError, suggestion
from studies.engine.scenario import Scenario, make_instances, wanted_seconds
from studies.engine.table import RUNS, SHIPPED, Solver, as_numbers, read_runs, read_solver
from studies.support.common import output_folder
from tuner.families.instance import Instance
from tuner.support.files import replacing, write_text
from tuner.support.seeds import derive

FOLDS = 5
LARGE_TABLE = (
    120_000  # runs; so many are drawn from a larger one, for deeper trees that are checked on one fold
)
UNKNOWN_NOISE = 0.3  # where the table repeats no run
PRIOR_REPEATS = 5  # the whole table's noise counts as so many repeats in each instance's own
TREES = {"objective": "survival:aft", "aft_loss_distribution_scale": 0.5, "base_score": 1.0, "nthread": 1}
SMALL_TREES = {"max_depth": 5, "eta": 0.04, "min_child_weight": 12, "colsample_bynode": 0.4, "subsample": 0.8}
# A leaf weighs more than any one policy's runs, or the trees would make a lone spike of an outlier.
LARGE_TREES = {
    "max_depth": 7,
    "eta": 0.15,
    "min_child_weight": 1000,
    "colsample_bynode": 0.7,
    "subsample": 0.8,
}
MOST_TREES, MOST_LARGE_TREES = 600, 200


@dataclass(frozen=True)
class Fit:
    """What is kept beside the trees. Deviations and errors are in log cost."""

    instances: dict[str, list[float]]  # the summaries; the first two are the log cost's mean and deviation
    noise: dict[str, float]
    quirk: float
    formula_quirk: float
    cutoff: float
    runs: int
    policies: int
    error: float  # of one run of an unseen policy
    rank_correlation: float  # of unseen policies' predicted and measured mean costs
    top_rank_correlation: float  # the same among the quarter that is predicted to be best


def scenario_folder(name: str) -> Path:
    if (SHIPPED / name / RUNS).exists():
        return SHIPPED / name
    if not Path(name).is_dir():
        hint = suggestion(name, [each.name for each in SHIPPED.iterdir()])
        raise InputError(f'scenario "{name}": no such name or folder. {hint}')
    return Path(name).resolve()


def load_scenario(name: str, *, quirks: bool = True) -> Scenario:
    folder = scenario_folder(name)
    solver, (trees, fit) = read_solver(folder), fitted(folder)
    parts = {name.partition(" #")[0]: name for name in fit.instances if " #" in name}
    formulas = make_instances([name for name in fit.instances if " #" not in name])
    baseline = solver.space.locate(solver.baseline) or {}
    starts = {tuple(point.items()) for point in (baseline, *solver.space.starts.values())}
    usual_spread = np.mean([summary[1] for summary in fit.instances.values()])

    @lru_cache(maxsize=1 << 16)
    def recorded(items: tuple[tuple[str, object], ...], name: str) -> float:
        summary = fit.instances[name]
        row = np.append(as_numbers(solver.space, [dict(items)]), summary)  # type: ignore[arg-type]
        log_cost = summary[0] + float(trees.inplace_predict(row[None], predict_type="margin")[0])
        if (
            quirks and items not in starts
        ):  # a formula on which policies hardly differ hardly shows their quirks
            spec = [(key, value if isinstance(value, str) else float(value)) for key, value in items]  # type: ignore[arg-type]
            own = fit.quirk * _normal(spec) + fit.formula_quirk * _normal(spec, name)
            log_cost += own * summary[1] / usual_spread
        return math.exp(log_cost)

    def stand_in(instance: Instance) -> str:
        """The recorded instance that is most like this one."""
        if not instance.cube:
            return instance.name
        return parts.get(instance.whole.name) or list(parts.values())[derive(instance.digest) % len(parts)]

    def cost(point: Point, instance: Instance) -> float:
        name = stand_in(instance)
        scale = wanted_seconds(instance) / recorded(tuple(baseline.items()), name) if instance.cube else 1
        return scale * recorded(tuple(point.items()), name)

    return Scenario(
        name=folder.name,
        solver=solver,
        formulas=formulas,
        cost=cost,
        noise=lambda instance: fit.noise[stand_in(instance)],
        cutoff=fit.cutoff,
        has_subproblems=bool(parts),
    )


def _normal(*label: object) -> float:
    return random.Random(derive(*label)).gauss(0, 1)


def table_digest(folder: Path) -> str:
    if not (folder / RUNS).exists():
        raise InputError(f"{folder}: not a scenario: it has no {RUNS}.")
    return hashlib.sha256((folder / RUNS).read_bytes()).hexdigest()[:10]


def fitted(folder: Path) -> tuple[xgboost.Booster, Fit]:
    """Fitted once for each table, and kept."""
    path = output_folder("surrogates") / f"{folder.name}-{table_digest(folder)}.json"
    if not path.exists():
        trees, fit = _fit(folder, read_solver(folder))
        with replacing(path.with_suffix(".ubj")) as file:
            file.write(trees.save_raw())
        write_text(path, json.dumps(asdict(fit)))
    trees = xgboost.Booster({"nthread": 1}, model_file=path.with_suffix(".ubj"))
    return trees, Fit(**json.loads(path.read_text()))


def _fit(folder: Path, solver: Solver) -> tuple[xgboost.Booster, Fit]:
    runs = read_runs(folder, solver.space)
    runs["log"] = np.log(runs["seconds"].clip(lower=solver.floor))
    logs = runs.groupby("instance")["log"]
    summaries = pd.concat(
        [logs.mean(), logs.std().fillna(0), logs.quantile([0.1, 0.5, 0.9]).unstack()], axis="columns"
    ).assign(
        stopped=runs.groupby("instance")["censored"].mean(), part=lambda table: table.index.str.contains(" #")
    )
    count, runs = len(runs), runs if len(runs) <= LARGE_TABLE else runs.sample(LARGE_TABLE, random_state=0)
    own = summaries.loc[runs["instance"]].to_numpy(np.float32)
    runs["log"] -= own[:, 0]
    policies, distinct = runs["policy"].factorize()[0], runs.drop_duplicates("policy")
    inputs = np.hstack([as_numbers(solver.space, list(distinct["point"]))[policies], own])
    is_start = distinct["point"].isin([solver.space.locate(solver.baseline), *solver.space.starts.values()])
    folds = np.where(is_start, -1, np.arange(len(distinct)) % FOLDS)[policies]
    trees, runs["predicted"] = _train(_matrix(solver.space, inputs, runs), folds)
    unseen = runs.dropna(subset="predicted")
    # A stopped run that was expected to take longer still agrees with the prediction.
    unseen = unseen.assign(
        miss=(unseen["log"] - unseen["predicted"]).mask(unseen["censored"], lambda x: x.clip(lower=0))
    )
    whole = unseen[~unseen["instance"].str.contains(" #")]
    by_policy = (
        whole.assign(measured=whole["predicted"] + whole["miss"])
        .groupby("policy")[["predicted", "measured"]]
        .mean()
    )
    top = by_policy.nsmallest(len(by_policy) // 4 + 2, "predicted")
    noise, quirk, formula_quirk = _chance(runs, whole[whole["policy"].isin(top.index)])
    return trees, Fit(
        instances={name: [float(x) for x in row] for name, row in summaries.iterrows()},
        noise=noise,
        quirk=quirk,
        formula_quirk=formula_quirk,
        cutoff=float(runs["seconds"].max()),
        runs=count,
        policies=len(distinct),
        error=math.sqrt((whole["miss"] ** 2).mean()),
        rank_correlation=float(by_policy.corr("spearman").iloc[0, 1]),
        top_rank_correlation=float(top.corr("spearman").iloc[0, 1]),
    )


def _matrix(space: Space, inputs: NDArray[np.float32], runs: pd.DataFrame) -> xgboost.DMatrix:
    kinds = [
        "c" if any(isinstance(option, str) for option in each.options) and not each.ordered else "q"
        for each in space.dimensions.values()
    ]
    kinds += ["q"] * (inputs.shape[1] - len(kinds))
    costs = np.exp(runs["log"].to_numpy())
    upper = np.where(runs["censored"], np.inf, costs)
    return xgboost.DMatrix(
        inputs, label_lower_bound=costs, label_upper_bound=upper, feature_types=kinds, enable_categorical=True
    )


def _train(runs: xgboost.DMatrix, folds: NDArray[np.int64]) -> tuple[xgboost.Booster, NDArray[np.float64]]:
    """Trees on all the runs, and each run's prediction by trees that had not seen its policy, where there is one."""
    large = len(folds) == LARGE_TABLE
    settings, most = (TREES | LARGE_TREES, MOST_LARGE_TREES) if large else (TREES | SMALL_TREES, MOST_TREES)
    predicted, counts = np.full(len(folds), np.nan), []
    for fold in range(1 if large else FOLDS):
        seen, unseen = (runs.slice(np.flatnonzero(side)) for side in (folds != fold, folds == fold))
        trees = xgboost.train(
            settings, seen, most, evals=[(unseen, "unseen")], early_stopping_rounds=40, verbose_eval=False
        )
        counts.append(trees.best_iteration + 1)
        predicted[folds == fold] = trees.predict(unseen, output_margin=True, iteration_range=(0, counts[-1]))
    return xgboost.train(settings, runs, round(np.mean(counts))), predicted


def _chance(runs: pd.DataFrame, good: pd.DataFrame) -> tuple[dict[str, float], float, float]:
    """The noise of each instance, and the two quirks as the `good` unseen policies show them."""
    cells = runs[~runs["censored"]].groupby(["instance", "policy"])["log"]
    repeats = (cells.size() - 1).groupby("instance").sum().reindex(runs["instance"].unique(), fill_value=0)
    squares = (
        (cells.var(ddof=0) * cells.size()).groupby("instance").sum().reindex(repeats.index, fill_value=0)
    )
    pooled = squares.sum() / repeats.sum() if repeats.sum() else UNKNOWN_NOISE**2
    noise = np.sqrt((squares + PRIOR_REPEATS * pooled) / (repeats + PRIOR_REPEATS))
    misses = good.assign(miss=good["miss"] - good["miss"].mean())
    of_cells = misses.groupby(["policy", "instance"])["miss"].mean()
    shared = _covariance(of_cells.groupby("policy"))
    rest = float((misses["miss"] ** 2).mean() - shared - (noise[misses["instance"]] ** 2).mean())
    return noise.to_dict(), math.sqrt(shared), math.sqrt(max(rest, 0)) if repeats.sum() else 0.0


def _covariance(groups: "pd.api.typing.SeriesGroupBy") -> float:
    """The mean product of two values of one group; at least 0."""
    products = groups.sum() ** 2 - groups.apply(lambda values: (values**2).sum())
    return max(float(products.sum() / max((groups.size() * (groups.size() - 1)).sum(), 1)), 0.0)
