"""Many files at once, and a policy as a drop-in solver."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import brute_force, dimacs_text, is_model, pigeonhole, proof_checks, random_ksat

from solver import solve
from tuner.cli.solve_many import solve_many

FORMULAS = {f"formulas/{seed}.cnf": random_ksat(seed, 10, 4.8) for seed in range(6)}


@pytest.fixture(autouse=True)
def files(cli):
    Path("formulas").mkdir()
    for name, clauses in FORMULAS.items():
        Path(name).write_text(dimacs_text(clauses))


def test_each_file_gets_its_answer_and_a_bad_one_stops_no_other(cli):
    Path("bad.cnf").write_text("p cnf 1 1\nx 0\n")
    Path("empty").mkdir()
    ended = cli("solve", "bad.cnf", "empty", "formulas", "missing.cnf", "--jobs", 2, "--json")
    rows = {row["file"]: row for row in json.loads(ended.stdout)}
    assert list(rows) == ["bad.cnf", "empty", *FORMULAS, "missing.cnf"] and ended.returncode == 1
    assert "line 2" in rows["bad.cnf"]["error"] and ended.stderr.count("error:") == 3
    assert {rows[name]["status"] for name in FORMULAS} == {"SAT", "UNSAT"}
    for name, clauses in FORMULAS.items():
        assert rows[name]["status"] == brute_force(clauses)
        assert rows[name]["model"] is None or is_model(rows[name]["model"], clauses)


def test_table_has_a_row_for_each_file_and_limits_hold_for_each(cli):
    Path("hard.cnf").write_text(dimacs_text(pigeonhole(12)))
    ended = cli("solve", "hard.cnf", "formulas/0.cnf", "--conflicts", 50, "--selector")
    head, hard, easy = (line.split() for line in ended.stdout.splitlines())
    assert (ended.returncode, hard[1], hard[3], easy[1]) == (
        0,
        "UNKNOWN",
        "50",
        brute_force(FORMULAS[easy[0]]),
    )
    assert len(head) == 4 and cli("solve", "formulas", "--proof", "p").returncode == 2


def script(cli, *arguments):
    Path("my solver").write_text(cli("export", *arguments, "--to", "script").stdout)
    Path("my solver").chmod(0o755)
    return Path("my solver").absolute()


def test_script_is_a_competition_solver(cli):
    program, clauses = script(cli, "modern:decay=0.8"), pigeonhole(4)
    Path("formulas/-a b.cnf").write_text(dimacs_text(clauses))
    ended = subprocess.run([program, "-a b.cnf", "a proof"], cwd="formulas", capture_output=True, text=True)
    assert ended.returncode == 20 and "s UNSATISFIABLE" in ended.stdout and "decay=0.8" in ended.stdout
    assert proof_checks(clauses, Path("formulas/a proof").read_text())
    piped = subprocess.run([program], input="p cnf 1 1\n-1 0\n", capture_output=True, text=True)
    assert piped.returncode == 10 and "v -1 0" in piped.stdout


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
@pytest.mark.parametrize("solver", ["minisat", "minisat -rnd-seed={seed} -{name}={value} {file}"])
def test_script_of_another_solvers_study_runs_that_solver(cli, solver):
    Path("space.pcs").write_text("rfirst [1, 50] [7]i\n")
    cli(
        "--family",
        "formulas",
        "--solver",
        solver,
        "--space",
        "space.pcs",
        "--baseline=-rfirst=9",
        "--trials",
        1,
        "--out",
        "s",
    )
    program = script(cli, "s")
    assert json.loads(Path("s/policy.json").read_text())["flags"][0] in program.read_text()
    for name, clauses in FORMULAS.items():
        code = subprocess.run([program, name], capture_output=True).returncode
        assert code == {"SAT": 10, "UNSAT": 20}[brute_force(clauses)]


def test_closed_pipe_ends_the_work_on_the_other_files(cli, monkeypatch):
    def closing(answers, _):
        next(answers)
        raise BrokenPipeError

    Path("endless.cnf").write_text(dimacs_text(pigeonhole(20)))
    monkeypatch.setattr("tuner.cli.solve_many._printing_rows", closing)
    results = []

    def solving(formula):
        results.append(solve(formula, conflict_limit=300_000))
        return results[-1]

    with pytest.raises(BrokenPipeError):
        solve_many(["formulas/0.cnf", "endless.cnf"], solving, 1, False)
    assert max(each.conflicts for each in results) < 300_000
