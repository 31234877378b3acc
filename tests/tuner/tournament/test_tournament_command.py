"""`tune tournament` with the real solver, and what it prints and stores."""

import csv
import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import distributed
import pytest
from helpers import ROOT
from work_clock import use_work_clock

from solver import Policy
from studies.support.random_sat import write_family
from tuner import load_runs, run_tournament
from tuner.tournament.result import read_tournament
from tuner.tournament.tables import as_latex, ties

STORED = ROOT / "tests/fixtures/tournament-v1"
RULE = 'RANGES = {"n": (1, 500, "log")}\n\ndef restart(search, memory, n=50):\n    return search.since_restart >= n\n'
ODD_NAME = "=<img src=x>&_%.py"


def test_kinds_and_rules_are_ranked_on_two_families_and_printed_in_each_form(cli, family, monkeypatch):
    use_work_clock(monkeypatch)
    Path(ODD_NAME).write_text(RULE)
    write_family(Path("other"), 100, range(6), ratio=5)
    names = ["luby:scope=local", ODD_NAME, "glue", "none"]
    command = [
        "tournament",
        "--family",
        family,
        "--family=other",
        "--time=1.2",
        "--jobs=1",
        "--out=t",
        *names,
    ]
    rows = json.loads(cli(*command, "--json").stdout)
    policies = {row["name"]: Policy.parse(row["policy"]) for row in rows}
    assert [policies[name].kind for name in names] == ["luby", "rule", "rule", "none"]
    assert policies["luby:scope=local"].values["scope"] == "local"
    assert [row["speedup"] for row in rows] == sorted((row["speedup"] for row in rows), reverse=True)
    for row in rows:
        assert row["speedup_low"] <= row["speedup"] <= row["speedup_high"]
        assert row["by_family"].keys() == {family.name, "other"} and row["solved"] == row["runs"]
    runs = len(load_runs("t"))

    table = list(csv.DictReader(io.StringIO(cli(*command, "--csv").stdout)))
    assert [float(each["speedup"]) for each in table] == [row["speedup"] for row in rows]
    assert f"'{ODD_NAME}" in [each["name"] for each in table]
    assert r"& =\textless{}img src=x\textgreater{}\&\_\%.py &" in cli(*command, "--latex").stdout
    printed = cli(*command).stdout
    assert "speed-up over default" in printed and "first member" in printed and ODD_NAME in printed
    page = Path("t/report.html").read_text()
    assert "<img src=x>" not in page and "=&lt;img src=x&gt;&amp;_%.py" in page
    assert len(load_runs("t")) == runs

    assert "another list of entrants" in cli(*command, "ema").stderr
    Path(ODD_NAME).write_text(RULE.replace(">=", ">"))
    assert "another rule" in cli(*command).stderr


def test_function_and_a_second_rule_meet_on_a_cluster(family, tmp_path, monkeypatch):
    def every(search, memory, n=50):
        return search.since_restart >= n

    use_work_clock(monkeypatch)
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **local) as dask:
        result = run_tournament(
            family, [every, "glue"], time=0.4, scheduler=dask.scheduler_address, out=tmp_path
        )
    assert {row.name for row in result.rows if row.solved == row.runs > 0} == {"every", "glue"}
    assert result == read_tournament(tmp_path)


def test_stored_tournament_of_version_1_opens(cli):
    shutil.copytree(STORED, "t")
    assert cli("report", "t").returncode == 0
    stored = json.loads(Path("t/tournament.json").read_text())
    assert [vars(row) for row in read_tournament(Path("t")).rows] == stored["rows"]
    assert f"{stored['rows'][0]['speedup']:.2f}×" in Path("t/report.html").read_text()


@pytest.mark.parametrize(("text", "cause"), [('{"version": 2}', "newer"), ('{"version": 1}', "damaged")])
def test_newer_or_damaged_result_is_refused(cli, text, cause):
    shutil.copytree(STORED, "t")
    Path("t/tournament.json").write_text(text)
    assert cause in cli("report", "t").stderr


def test_latex_keeps_a_name_as_text():
    result = read_tournament(STORED)
    result = replace(result, rows=[replace(result.rows[0], name="\\input{a}--$b^~#\n\n")])
    expected = r"\textbackslash{}input\{a\}-{}-\$b\textasciicircum{}\textasciitilde{}\#  "
    assert f"1 & {expected} & " in as_latex(result)


def test_ties_are_given_as_spans_of_ranks():
    result = read_tournament(STORED)
    rows = [replace(result.rows[0], rank=n, name=str(n), tied_with=list("1245689")) for n in range(1, 10)]
    assert ties(replace(result, rows=rows), rows[2]) == "1, 2, 4–6, 8, 9"
