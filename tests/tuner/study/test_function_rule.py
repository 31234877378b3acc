"""A study of a rule that is given as a function."""

from pathlib import Path

import pytest

from solver import InputError
from tuner import load_runs, tune

RANGES = {"every": (2, 200, "log")}


def test_function_is_tuned_and_what_it_reads_is_in_the_studys_identity(family, tmp_path):
    slack = 0

    def restart(search, memory, every=20):
        return search.since_restart >= every + slack

    tune(family, rule=restart, trials=2, jobs=1, out=tmp_path / "study")
    assert load_runs(tmp_path / "study")["policy"].str.startswith("rule:every=").any()
    assert "<function" not in Path(tmp_path, "study/study.json").read_text()
    slack = 1
    with pytest.raises(InputError, match="holds a study with another"):
        tune(family, rule=restart, trials=2, jobs=1, out=tmp_path / "study")
