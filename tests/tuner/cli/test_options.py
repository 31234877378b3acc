"""One declaration gives the command, the Python function, the help and the stored settings."""

import inspect
import os
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import tuner.api
import tuner.cli.study
from solver import InputError
from tuner import tune
from tuner.study.options import StudyOptions


class Received(Exception):
    pass


@pytest.fixture
def received(monkeypatch):
    """The options that reach the study."""

    def stop(options, *_):
        raise Received(options)

    def receive(call, *arguments, **keywords):
        with pytest.raises(Received) as caught:
            call(*arguments, **keywords)
        return caught.value.args[0]

    for module in (tuner.api, tuner.cli.study):
        monkeypatch.setattr(module, "tune_with", stop)
    return receive


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("", {}),
        ("--no-preprocess --time 3", {"preprocess": False, "time": 3}),
        ("--solver auto", {"solver": "auto"}),
        (
            "--baseline -no-luby --group-by -(.) --seed -1",
            {"baseline": "-no-luby", "group_by": "-(.)", "seed": -1},
        ),
        ("--start a --start b --objective PAR2", {"start": ("a", "b"), "objective": "par2"}),
        ("--rivals kissat,cadical", {"rivals": ["kissat", "cadical"]}),
        ("--rivals none", {"rivals": []}),
    ],
)
def test_command_and_function_mean_the_same(cli, received, words, keywords):
    assert received(cli, "--family", "f", *words.split()) == received(tune, "f", **keywords)


def test_every_option_is_a_keyword_and_is_in_the_help(cli):
    names, shown = {each.name for each in fields(StudyOptions)}, cli("--help").stdout
    assert set(inspect.signature(tune).parameters) == names
    for name in names:
        assert f"\n  --{name.replace('_', '-').replace('preprocess', 'no-preprocess')} " in shown


def test_time_has_no_fixed_default_and_rivals_are_found_unasked():
    options = StudyOptions("f")
    assert (options.time, options.rivals) == (None, ("auto",))


def test_only_what_makes_another_study_is_stored():
    usual = {"objective": "geomean", "cutoff": None, "batch": None, "seed": 0, "preprocess": True}
    assert StudyOptions("f", rivals="none", time=5, jobs=2).stored_settings == usual
    stored = StudyOptions("f", group_by="x", seed=np.int64(3)).stored_settings
    assert stored == usual | {"group-by": "x", "seed": 3} and type(stored["seed"]) is int


@pytest.mark.parametrize(
    "bad",
    [{"rivals": "none,kissat"}, {"rivals": "kissat,"}, {"seed": None}, {"trials": 1.5}, {"time": np.nan}],
)
def test_bad_value_is_refused_by_its_flag(bad):
    with pytest.raises(InputError, match=f"^--{next(iter(bad))} "):
        tune("f", **bad)


@pytest.mark.parametrize(
    ("line", "expected"),
    [("tune pre", "predict presets"), ("tune solve --pr", "--proof"), ("tune --riv", "--rivals")],
)
def test_shell_completion_offers_commands_and_options(line, expected):
    asked = {"_TUNE_COMPLETE": "bash_complete", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    offered = subprocess.check_output([sys.executable, "-m", "tuner"], env=os.environ | asked, text=True)
    assert offered.replace("plain,", "").split() == expected.split()


def test_completion_is_installed_once_and_the_start_up_file_keeps_its_lines(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SHELL", "/bin/zsh")
    Path(".zshrc").write_text("mine")
    assert [cli("--install-completion").returncode for _ in range(2)] == [0, 0]
    mine, added = Path(".zshrc").read_text().splitlines()
    assert mine == "mine" and ".zfunc" in added and "_TUNE_COMPLETE" in Path(".zfunc/_tune").read_text()
