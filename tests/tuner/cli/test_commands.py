import csv
import io
import json
import re
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from solver import Policy
from solver.policies.short_form import short_form
from tuner.cli.output import showing_progress

STUDY_KEYS = "policy policy_file verdict speedup speedup_low speedup_high trials runs seconds solver_seconds train test"
SOLVE_KEYS = "status model seconds parse_seconds ticks conflicts decisions propagations restarts"


def test_help_imports_neither_numba_nor_optuna():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tuner", "--help"], capture_output=True, text=True
    )
    assert shown.returncode == 0 and "--family" in shown.stdout and "click" in shown.stderr
    assert "numba" not in shown.stderr and "optuna" not in shown.stderr


def test_study_then_export_then_solve(cli, family):
    tuned = cli("--family", family, "--trials", 4, "--baseline", "luby:decay=0.5", "--json")
    outcome = json.loads(tuned.stdout)
    assert tuned.returncode == 0 and set(STUDY_KEYS.split()) <= outcome.keys()
    Path("mine.json").write_text(cli("export", Path(outcome["policy_file"]).parent, "--to", "json").stdout)
    solved = cli("solve", family / "random-110-0.cnf", "--policy", "mine.json")
    assert f"c policy {outcome['policy']}\n" in solved.stdout
    again = cli("--family", family, "--trials", 4, "--baseline", "luby:decay=0.5")
    assert "already used this budget" in again.stderr and short_form(outcome["policy"]) in again.stdout


def test_solve_speaks_the_competitions_format(cli, family):
    Path("sat.cnf").write_text("p cnf 3 2\n1 0\n-1 -2 0\n")
    Path("unsat.cnf").write_text("1 0\n-1 0\n")
    sat, unsat = cli("solve", "sat.cnf"), cli("solve", "unsat.cnf", "--proof", "proof")
    assert sat.returncode == 10 and "s SATISFIABLE\nv 1 -2 " in sat.stdout and sat.stdout.endswith("3 0\n")
    assert unsat.returncode == 20 and "s UNSATISFIABLE" in unsat.stdout and "header" in unsat.stderr
    assert Path("proof").read_text().endswith("0\n")
    limited = cli(
        "solve",
        family / "random-110-0.cnf",
        "--conflicts",
        25,
        "--policy",
        "fixed:interval=10",
        "--trace",
        "t",
        "--json",
    )
    result = json.loads(limited.stdout)
    assert (limited.returncode, result["status"], result["conflicts"]) == (0, "UNKNOWN", 25)
    assert set(SOLVE_KEYS.split()) <= result.keys()
    assert [row["conflicts"] for row in csv.DictReader(io.StringIO(Path("t").read_text()))] == ["10", "20"]


@pytest.mark.parametrize(
    "outputs", ["--proof ./f", "--trace other", "--proof p --trace p", "--proof -", "--proof p.gz"]
)
def test_outputs_never_replace_a_formula_or_each_other(cli, outputs):
    files = {"f": "1 0\n", "other": "p cnf 1 1\n1 0\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    assert cli("solve", "f", *outputs.split()).returncode == 1
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


@pytest.mark.parametrize(
    "arguments", [("schedule", "luby:unit=2", "--json"), ("--json", "schedule", "luby:unit=2")]
)
def test_schedule_prints_json(cli, arguments):
    assert json.loads(cli(*arguments, "--count", 7).stdout) == [2, 2, 4, 2, 2, 4, 8]


def test_presets_have_sources(cli):
    presets = json.loads(cli("presets", "--json").stdout)
    assert all(row["source"] and Policy.parse(row["name"]) == Policy.parse(row["policy"]) for row in presets)


def test_family_is_written_out_and_says_whose_it_is(cli):
    assert "Velev's manner" in cli("families").stdout
    paths = json.loads(cli("families", "velev-pipe-bug", "--write", "out", "--json").stdout)
    assert len(paths) >= 60 and "Velev's manner" in Path(paths[0]).read_text()[:1000]
    Path(paths[0]).write_text("mine")
    assert cli("families", "velev-pipe-bug", "--write", "out").returncode == 1
    assert Path(paths[0]).read_text() == "mine"


def test_compare_keeps_satisfiable_and_unsatisfiable_apart(cli, family):
    arguments = ("compare", "--family", family, "luby:decay=0.5", "minisat-2.2", "--seeds", 2)
    rows = json.loads(cli(*arguments, "--json").stdout)
    tuned = {row["group"]: row for row in rows if row["name"] == "minisat-2.2"}
    assert tuned["SAT"]["instances"] + tuned["UNSAT"]["instances"] == 18 and tuned["all"]["solved"] == 36
    assert tuned["UNSAT"]["speedup_low"] > 1 and tuned["all"]["par2"] < rows[0]["par2"]
    table = list(csv.DictReader(io.StringIO(cli(*arguments, "--csv").stdout)))
    assert [float(row["speedup"]) for row in table] == pytest.approx([row["speedup"] for row in rows])
    assert "baseline" in cli(*arguments).stdout


def test_names_stay_text_in_the_table_of_runs(cli, family):
    Path("in").mkdir()
    shutil.copy(family / "random-110-0.cnf", "in/=SUM(A1).cnf")
    assert cli("--family", "in", "--trials", 1, "--out", "out").returncode == 0
    assert {row["instance"] for row in csv.DictReader(io.StringIO(Path("out/runs.csv").read_text()))} == {
        "'=SUM(A1).cnf"
    }


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("--family nowhere", 1, 'family "nowhere": no such'),
        ("--family velev-pipe --baseline luby:unti=3", 1, 'Did you mean "unit"'),
        ("--family ~nobody-at-all", 1, "no such folder"),
        ("report ~nobody-at-all", 1, "~nobody-at-all"),
        ("predict gone.cnf --selector ~nobody-at-all", 1, "~nobody-at-all"),
        ("--family velev-pipe --solver minisat --solver-path ~nobody-at-all", 1, "no such file"),
        ("schedule picosta", 1, 'Did you mean "picosat"'),
        ("--family velev-pipe --space clasic", 1, 'Did you mean "classic"'),
        ("--family velev-pipe --objective par3", 1, '--objective cannot be "par3"'),
        ("--family velev-pipe --time 0", 1, "--time must be"),
        ("solve gone.cnf", 1, "gone.cnf: no such file"),
        ("schedule glucose", 1, "no schedule in advance"),
        ("export gone/policy.json", 1, "gone/policy.json: no such file"),
        ("export default --to z3", 2, "no format"),
        ("--family a --family b", 2, "once"),
        ("--trials 3", 2, "--family"),
        ("--seed 3 schedule luby", 2, "cannot come before"),
        ("compare --family velev-pipe default", 2, "two different policies"),
    ],
)
def test_bad_input_exits_1_and_bad_usage_2_leaving_nothing_behind(cli, arguments, code, message):
    failed = cli(*arguments.split())
    assert (failed.returncode, failed.stdout) == (code, "") and message in failed.stderr
    assert not list(Path().iterdir())


def test_version_is_that_of_the_package(cli):
    assert version("restart-tuner") in cli("--version").stdout


def test_quiet_study_is_silent_and_its_result_still_names_skipped_files(cli, family):
    shutil.copytree(family, "in")
    for name in ("README", *(f"._{number}" for number in range(8))):
        Path("in", name).write_text("text")
    tuned = cli("--family", "in", "--trials", 1, "--quiet")
    assert tuned.stderr == "" and "3 more (hidden), README (not a CNF file)" in " ".join(tuned.stdout.split())


@pytest.mark.parametrize("command", ["predict", "features"])
def test_bad_folder_does_not_cost_other_formulas_their_results(cli, family, command):
    Path("empty").mkdir()
    ended = cli(command, "empty", family / "random-110-0.cnf", "--json")
    assert ended.returncode == 1 and "empty" in ended.stderr and len(json.loads(ended.stdout)) == 1


def test_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "tuner", "schedule", "luby", "--count", "1000000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"100\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_unquoted_glob_is_explained(cli, family):
    failed = cli("--family", *sorted(family.iterdir()))
    assert failed.returncode == 2 and "Put a glob in quotes" in failed.stderr


@pytest.mark.parametrize("no_color", ["", "1"])
def test_bar_is_for_terminals_and_its_colour_can_be_turned_off(capsys, monkeypatch, no_color):
    def shown():
        with showing_progress(quiet=False) as progress:
            progress.update("Racing", 1, 2)
        return capsys.readouterr().err

    assert shown() == "Racing (50%)\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", no_color)
    bar = shown()
    assert "━" in bar and bool(re.search(r"\x1b\[[39]\d", bar)) != bool(no_color)
