"""The training data as a scenario of ASlib, the Algorithm Selection Library (Bischl and others, 2016).

The format is that of `format.md` in the repository coseal/aslib-spec. It knows one cutoff, and its readers charge
every timeout ten times that. A training caps most runs much earlier, so those are first run again in full.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from solver.errors import InputError
from solver.io.paths import user_path
from solver.search import TICKS_PER_SECOND, UNLIMITED
from tuner.families.instance import Instance
from tuner.runs.run import Request, Run
from tuner.runs.runner import Runner
from tuner.selector.features.probing import PROBING_FEATURES
from tuner.selector.features.static import STATIC_FEATURES
from tuner.selector.model import Model
from tuner.selector.training.data import TrainingData
from tuner.selector.training.gathering import Case, Gathering
from tuner.selector.training.setup import TrainingSetup
from tuner.selector.training.target import PROBE
from tuner.selector.training.validation import deal_folds
from tuner.support.clock import Clock
from tuner.support.files import write_text
from tuner.support.progress import Progress
from tuner.targets.target import CAPPED, MEMORY

FOLDS = 10
EXTRA_TIME = 0.25  # of --time: what finishing the capped runs may take on top of it
STATUS = "{ok,timeout,memout,not_applicable,crash,other}"
FEATURE_STATUS = "{ok,timeout,memout,presolved,crash,other,unknown}"
README = """The runs from which restart-tuner trained a selector.

The task is to decide whether a formula is satisfiable. The solver is {solver}, revision {revision}.
An algorithm is one of its settings, which description.txt gives as the configuration. A repetition is a seed.
Runtimes are {unit}.
A timeout ran for the whole cutoff. A crash ended with no answer, and a memout passed its limit on memory.

The features are those of `tune features`. Formulas that neither the defaults nor their family's tuned setting
solved are left out. An instance whose name ends in ~20~23 and a hash is a sub-problem: its formula with some
literals fixed. It has the static features of the whole formula. In names, ~XX stands for the byte XX. The folds
keep each design whole. Some algorithms were tuned on some of these instances, which flatters them there.
"""
TICKS = "ticks, the solver's own measure of work, in nominal seconds, with reading and preprocessing"


@dataclass(frozen=True)
class Row:
    """One instance of the scenario."""

    family: str
    instance: Instance
    runs: Sequence[Run]  # for each repetition in turn, one of each policy
    probe: Run | None  # None for another solver

    @property
    def name(self) -> str:
        return _ascii(f"{self.family}/{self.instance.name}")


def check_folder(name: str) -> None:
    """Only an earlier scenario of ours may be written over."""
    folder = user_path(name)
    readme = folder / "readme.txt"
    ours = readme.is_file() and readme.read_bytes().startswith(README.splitlines()[0].encode())
    if not name or (folder.exists() and not ours and (not folder.is_dir() or any(folder.iterdir()))):
        raise InputError(f'--aslib "{name}": needs a new or empty folder.')


def export_scenario(
    folder: Path,
    setup: TrainingSetup,
    model: Model,
    data: TrainingData,
    gathering: Gathering,
    runner: Runner,
    clock: Clock,
    progress: Progress,
) -> None:
    """The portfolio's runs, on as many of the training's instances as there is time to finish."""
    cutoff, start, seconds = math.ceil(gathering.cutoff), clock.now(), EXTRA_TIME * setup.time
    runner.on_wait = lambda: progress.update("Finishing capped runs for ASlib", clock.now() - start, seconds)
    cases: defaultdict[Instance, list[Case]] = defaultdict(list)
    for case in gathering.cases:
        cases[case.pair.instance].append(case)
    target, repetitions, rows = setup.target, min(map(len, cases.values())), list[Row]()
    cap, count = cutoff * target.per_second, repetitions * len(model.portfolio)

    def requests(instance: Instance, own: Sequence[Case]) -> list[Request]:
        runs = [
            case.pair.request(policy, cap, "aslib")
            for case in own[:repetitions]
            for policy in model.portfolio
        ]
        probe = Request(PROBE + model.portfolio[0], instance, 0, UNLIMITED, "probe")
        return [*runs, probe] if target.is_builtin else runs

    groups = (requests(instance, own) for instance, own in cases.items())
    finished = runner.stream(groups, lambda: bool(rows) and clock.now() > start + seconds)
    for runs, (instance, own) in zip(finished, cases.items(), strict=False):
        rows.append(Row(own[0].family, instance, runs[:count], runs[-1] if target.is_builtin else None))
    if len(rows) < len(cases):
        progress.note(f"{folder} has {len(rows)} of the {len(cases)} instances. The same command adds more.")
    scenario = _Scenario(folder, setup, model, cutoff)
    scenario.write_description()
    scenario.write_runs(rows)
    scenario.write_features(rows, data, gathering.feature_seconds)
    scenario.write_folds(rows, data)


class _Scenario:
    def __init__(self, folder: Path, setup: TrainingSetup, model: Model, cutoff: int) -> None:
        self._folder, self._target, self._seed, self._cutoff = folder, setup.target, setup.seed, cutoff
        self._id = _ascii(setup.out.stem)
        self._algorithms = {
            policy: f"policy_{number}" for number, policy in enumerate(model.portfolio, start=1)
        }
        self._steps = {"static": list(STATIC_FEATURES)}
        if setup.target.is_builtin:
            self._steps["probing"] = list(PROBING_FEATURES)

    def write_description(self) -> None:
        """YAML, with its values in the subset that is JSON."""
        entries = {
            "scenario_id": self._id,
            "performance_measures": ["runtime"],
            "maximize": [False],
            "performance_type": ["runtime"],
            "algorithm_cutoff_time": self._cutoff,
            "algorithm_cutoff_memory": "?",
            "features_cutoff_time": "?",
            "features_cutoff_memory": "?",
            "features_deterministic": self._steps["static"],
            "features_stochastic": self._steps.get("probing", []),
            # The specification lists the algorithms in the next two entries, and its readers in the third.
            "algorithms_deterministic": [],
            "algorithms_stochastic": list(self._algorithms.values()),
            "metainfo_algorithms": {
                name: {"configuration": policy, "deterministic": False}
                for policy, name in self._algorithms.items()
            },
            "number_of_feature_steps": len(self._steps),
            "feature_steps": {step: {"provides": features} for step, features in self._steps.items()},
            "default_steps": list(self._steps),
        }
        text = "".join(f"{key}: {json.dumps(value)}\n" for key, value in entries.items())
        write_text(self._folder / "description.txt", text)
        target = self._target
        solver = f"{target.name} {target.version}".strip()
        unit = TICKS if target.is_builtin else "CPU seconds"
        write_text(
            self._folder / "readme.txt", README.format(solver=solver, revision=target.revision, unit=unit)
        )

    def write_runs(self, rows: Sequence[Row]) -> None:
        names, per_second = self._algorithms, self._target.per_second
        lines = [
            (row.name, place // len(names) + 1, names[run.policy], run.cost / per_second, _status(run))
            for row in rows
            for place, run in enumerate(row.runs)
        ]
        self._write(
            "algorithm_runs", {"algorithm": "STRING", "runtime": "NUMERIC", "runstatus": STATUS}, lines
        )

    def write_features(self, rows: Sequence[Row], data: TrainingData, seconds: Mapping[str, float]) -> None:
        values, costs, statuses = [], [], []
        for row in rows:
            formula, probes = row.instance.whole.digest, [row.probe] if row.probe else []
            found = [json.loads(run.detail) for run in probes]
            probed = [each["features"][name] for each in found for name in PROBING_FEATURES]
            values.append((row.name, 1, *data.features.loc[formula], *probed))
            costs.append(
                (row.name, 1, seconds[formula], *(each["ticks"] / TICKS_PER_SECOND for each in found))
            )
            statuses.append((row.name, 1, "ok", *("presolved" if run.solved else "ok" for run in probes)))
        features = (name for names in self._steps.values() for name in names)
        self._write("feature_values", dict.fromkeys(features, "NUMERIC"), values)
        self._write("feature_costs", dict.fromkeys(self._steps, "NUMERIC"), costs)
        self._write("feature_runstatus", dict.fromkeys(self._steps, FEATURE_STATUS), statuses)

    def write_folds(self, rows: Sequence[Row], data: TrainingData) -> None:
        families = {row.instance.whole.digest: row.family for row in rows}
        folds = deal_folds(families, data.designs, data.untouched, self._seed, FOLDS)
        self._write(
            "cv", {"fold": "NUMERIC"}, [(row.name, 1, folds[row.instance.whole.digest] + 1) for row in rows]
        )

    def _write(self, kind: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        columns = {"instance_id": "STRING", "repetition": "NUMERIC", **columns}
        lines = [f"@RELATION {kind.upper()}_{self._id}", ""]
        lines += [*(f"@ATTRIBUTE {name} {values}" for name, values in columns.items()), "", "@DATA"]
        lines += [",".join(map(str, row)) for row in rows]
        write_text(self._folder / f"{kind}.arff", "\n".join(lines) + "\n")


def _status(run: Run) -> str:
    if run.solved:
        return "ok"
    return "timeout" if run.status == CAPPED else "memout" if run.failure == MEMORY else "crash"


def _ascii(name: str) -> str:
    """ASlib allows only ASCII in names. These need no quotes either."""
    return re.sub(
        r"[^A-Za-z0-9_./+-]", lambda found: "~" + found[0].encode(errors="replace").hex("~").upper(), name
    )
