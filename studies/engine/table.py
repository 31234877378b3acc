"""A scenario on disk: a folder with a space and a table of runs.

`runs.csv.xz` has a column for each parameter, empty where it does not apply, and then `instance`, `seed`, `seconds`
and `censored`, which is 1 where the run was stopped at `seconds`. A sub-problem is named after its formula, with
" #" and a label. The space is `space.pcs`, or `space.json` as the recorder writes it: the solver's name, its
baseline, its floor in seconds, and the space as a study stores it.
"""

import json
import lzma
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from search_spaces.description import FlagSpaceFile
from search_spaces.flags import flag_space, stored_flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.parameter_files.pcs import read_pcs
from search_spaces.policies import stored_policy_space
from search_spaces.space import Dimension, Point, Space, Value
from solver.errors import InputError, check_version
from solver.io.textfile import read_text
from tuner.support.files import replacing, write_text

SHIPPED = Path(__file__).resolve().parent / "scenarios"
RUNS, SPACE, PCS, VERSION = "runs.csv.xz", "space.json", "space.pcs", 1
MEASURED = ("instance", "seed", "seconds", "censored")
PROGRAM_FLOOR = 0.005  # seconds, as for any other solver


@dataclass(frozen=True)
class Solver:
    """What a scenario's runs are of."""

    name: str
    space: Space
    baseline: str
    floor: float  # in seconds


def read_pcs_space(path: Path) -> Space:
    """The empty policy is its defaults."""
    found = read_pcs(read_text(path), path, "--{name}={value}")
    dimensions = {
        name: each.model_copy(update={"always": False}) for name, each in found.dimensions().items()
    }
    return flag_space(
        FlagSpaceFile(parameters=dimensions, forbidden=[*found.forbidden]), str(path), ProgramOptions()
    )


def read_solver(folder: Path) -> Solver:
    if (folder / PCS).exists():
        return Solver(folder.name, read_pcs_space(folder / PCS), "", PROGRAM_FLOOR)
    if not (path := folder / SPACE).exists():
        raise InputError(f"{folder}: not a scenario: it has neither {PCS} nor {SPACE}.")
    try:
        stored = json.loads(read_text(path))
        check_version(path, stored["version"], VERSION)
        space = (
            stored_policy_space(stored["space"], str(path))
            if stored["solver"] == "builtin"
            else stored_flag_space(stored["space"], str(path), ProgramOptions())
        )
        return Solver(stored["solver"], space, stored["baseline"], stored["floor"])
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path}: damaged, or not a scenario's space.") from None


def write_solver(folder: Path, solver: Solver) -> None:
    stored = {"version": VERSION, "solver": solver.name, "baseline": solver.baseline, "floor": solver.floor}
    write_text(folder / SPACE, json.dumps({**stored, "space": solver.space.definition}, indent=1) + "\n")


def read_runs(folder: Path, space: Space) -> pd.DataFrame:
    """With the columns `point` and `policy` in place of the parameters'."""
    path, names = folder / RUNS, list(space.dimensions)
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys([*names, "instance"], "category"), keep_default_na=False
        )
        if lacking := [name for name in (*names, *MEASURED) if name not in table]:
            raise ValueError(f'there is no column "{lacking[0]}"')
        codes = table.groupby(names, sort=False, observed=True).ngroup().to_numpy()
        points = [_point(space, row) for row in table[names].drop_duplicates().to_dict("records")]
        table = table[list(MEASURED)].astype({"instance": str, "seconds": float, "censored": int})
    except (OSError, ValueError, EOFError, lzma.LZMAError) as error:
        raise InputError(f"{path}: cannot read its runs: {error}.") from None
    policies = np.array([space.render(point) for point in points], dtype=object)
    return table.assign(point=np.array(points)[codes], policy=policies[codes], censored=table["censored"] > 0)


def write_runs(folder: Path, space: Space, rows: Iterable[dict[str, Any]]) -> None:
    """Each row has a `point`, and the measured columns."""
    table = pd.DataFrame(
        [{**row["point"], **row, "censored": int(row["censored"])} for row in rows],
        columns=[*space.dimensions, *MEASURED],
        dtype=object,
    )
    with replacing(folder / RUNS) as file:
        file.write(lzma.compress(table.to_csv(index=False, lineterminator="\n").encode()))


def _point(space: Space, row: dict[str, str]) -> Point:
    def value(name: str, dimension: Dimension) -> Value:
        text = row[name]
        if not dimension.options:
            return int(float(text)) if dimension.is_whole else float(text)
        for option in dimension.options:
            if str(option) == text or (_number(option) == _number(text)):
                return option
        raise ValueError(f'{name} cannot be "{text}"')

    return space.point(value)


def _number(value: Value) -> float:
    try:
        return float(value)
    except ValueError:
        return math.nan


def as_numbers(space: Space, points: Sequence[Point]) -> NDArray[np.float32]:
    """A row for each point, for trees to split: a number or a choice's place, and NaN where it does not apply."""
    rows = [
        [
            math.nan
            if name not in point
            else each.options.index(point[name])
            if each.options
            else point[name]
            for name, each in space.dimensions.items()
        ]
        for point in points
    ]
    return np.array(rows, dtype=np.float32).reshape(len(points), len(space.dimensions))
