"""Incremental traces, solved and tuned on."""

import io
import json
import random
import shutil
from pathlib import Path

import pytest
from helpers import pigeonhole, random_ksat

from solver import InputError, Solver, read_dimacs, solve
from tuner.cli.answers import EXIT_CODES

TRACE = "c made up\np inccnf\n1 2 0\na -1 0\n-2 3 0 a -1\n-3 4 0\na 0\n-3 0\n-1 0\na 4 0\n"


def test_each_query_is_answered(cli):
    Path("t.icnf").write_text(TRACE)
    ended = cli("solve", "t.icnf")
    lines = [line for line in ended.stdout.splitlines() if line[0] != "c"]
    assert [line for line in lines if line[0] == "s"] == ["s SATISFIABLE", "s UNSATISFIABLE"] * 2
    assert (
        lines[1] == "v -1 2 0" and set(lines[3].split()) == {"f", "-1", "-3", "0"} and ended.returncode == 20
    )
    for printed in (
        json.loads(cli("solve", "t.icnf", "--json").stdout),
        *json.loads(cli("solve", ".", "--json").stdout),
    ):
        assert [each["status"] for each in printed["queries"]] == ["SAT", "UNSAT"] * 2
        assert printed["queries"][0]["model"] == [-1, 2] and printed["queries"][3]["core"] == []
    assert "t.icnf: an incremental trace" in cli("solve", "t.icnf", "--proof=p").stderr


@pytest.mark.parametrize(
    ("queries", "code"),
    [
        ("a 1 0\na -1 0\n", 10),
        ("a -1 0\na 1 0\n", 10),
        ("a -1 2 0\na 1 0\na -1 -2 0\n", 10),
        ("-1 0\na 2 0\na -2 0\n", 20),
        ("a 1 0\n-1 0\na 2 0\n", 20),
    ],
)
def test_cubes_are_satisfiable_if_one_is_and_other_traces_end_as_their_last_query(queries, code):
    result = solve(read_dimacs(io.BytesIO(f"p inccnf\n1 2 0\n-2 3 0\n-1 -2 0\n-3 1 0\n{queries}".encode())))
    assert EXIT_CODES[result.status] == code and (result.model or [1])[0] == 1
    assert (result.model is None) == (code == 20)


def test_satisfiable_cube_sets_the_exit_code_though_a_limit_ends_the_next(cli):
    clauses = "".join(" ".join(map(str, [*clause, "-99 0\n"])) for clause in pigeonhole(8))
    Path("t.icnf").write_text(f"p inccnf\n{clauses}a -99 0\na 99 0\n")
    ended = cli("solve", "t.icnf", "--conflicts=50")
    assert ended.returncode == 10 and "s UNKNOWN" in ended.stdout and "an earlier cube" in ended.stdout


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_log_of_interactions_is_the_same_trace_and_its_answers_are_passed_over(end):
    log = (
        "c a log\np icnf\ni 1 2 0\nq -1 0\ns SATISFIABLE\nm -1 2 0\nv 2 0\ni -2 0\nq -1 0\ns UNSATISFIABLE\n"
    )
    log += "u -1 0\nf -1 0\nq 0\ns UNKNOWN"
    plain = "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\na 0\n"
    assert (
        len({read_dimacs(io.BytesIO(each.replace("\n", end).encode())).digest for each in (log, plain)}) == 1
    )


def test_trace_with_no_query_is_solved_at_its_end_and_queries_count_in_the_digest(tmp_path):
    digests = set()
    for text in ("1 0\n-2 0\n", "1 0\na 0\n-2 0\n", "1 0\n-2 0\na 1 0\n"):
        (tmp_path / "t").write_text("p inccnf\n" + text)
        trace = read_dimacs(tmp_path / "t")
        assert len(list(trace.queries())) == 1 and trace.clauses == 2
        digests.add(trace.digest)
    assert len(digests) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p inccnf\n1 2\na 1 0\n", "line 3.*closing 0"),
        ("p inccnf\na 1\n", "line 2.*cut short"),
        ("p inccnf\n1 0\na ", "line 3.*cut short"),
        ("p inccnf\na x 0\n", "line 2.*expected a literal"),
        ("p icnf\ni 1 2\ni 3 0\n", "line 3.*a 0 at the end"),
        ("p icnf\ni 1 2\ns SATISFIABLE\n", "line 3.*expected a literal"),
        ("i 1 2 0\nq 0\n", "line 1.*p icnf"),
        ("p lidrup\ni 1 1 2 0\n", "line 1.*incremental proof"),
        ("p cnf 1 1\n1 0\na 1 0\n", "line 3.*p inccnf"),
    ],
)
def test_bad_trace_is_refused_with_its_line(tmp_path, text, cause):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_dimacs(tmp_path / "t")


def test_folder_of_records_is_a_family_whose_costs_are_those_of_whole_traces(cli):
    Path("traces").mkdir()
    for seed in range(6):
        with Solver(bootstrap_with=random_ksat(seed, 80, 3.6), record=f"traces/{seed}.icnf") as solver:
            for step in range(5):
                solver.solve(random.Random(step).sample(range(1, 81), 5))
    outcome = json.loads(cli("--family=traces", "--trials=3", "--subproblems=on", "--out=s", "--json").stdout)
    runs = map(json.loads, Path("s/journal.jsonl").read_text().splitlines())
    run = next(each["data"] for each in runs if each["type"] == "run" and each["data"]["phase"] == "test")
    again = cli(
        "solve", f"traces/{run['instance']}", f"--policy={run['policy']}", f"--seed={run['seed']}", "--json"
    )
    assert outcome["candidate"]["pairs"] and json.loads(again.stdout)["ticks"] == run["cost"]
    if shutil.which("minisat"):
        assert "only the built-in solver" in cli("--family=traces", "--solver=minisat", "--trials=1").stderr
