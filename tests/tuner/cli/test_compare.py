"""Sweeps, rules and several solvers in `tune compare`."""

import json
import shutil
from pathlib import Path

import pytest

from studies.support.random_sat import write_family

needs_minisat = pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")


@pytest.fixture
def compare(cli):
    write_family(Path("formulas"), 70, range(3))

    def run(*words, options=()):
        ended = cli("compare", "--family", "formulas", "--seeds", 1, "--json", *options, "--", *words)
        rows = [row for row in json.loads(ended.stdout or "[]") if row["group"] == "all"]
        return rows, ended.stderr

    return run


def test_sweep_says_its_size_first_and_measures_what_its_policies_do_one_by_one(compare):
    rows, said = compare("luby:unit=1..16/3,scope=global|local")
    assert "6 policies × 3 formulas × 1 seeds = 18 runs" in said
    assert [(row["unit"], row["scope"]) for row in rows] == [
        (u, s) for u in (1, 4, 16) for s in ("global", "local")
    ]
    alone, _ = compare("luby:unit=1", "luby:unit=4,scope=local")
    assert alone[1]["speedup"] == rows[3]["speedup"] != 1


def test_absurd_grid_is_refused_before_any_formula_is_read(cli):
    ended = cli("compare", "--family", "nowhere", "luby:decay=0.5..0.9/200,vivify=0..1/200")
    assert ended.returncode == 1 and "40,000 policies" in ended.stderr


def test_rules_own_parameter_is_swept_on_its_own_scale(compare):
    rows, _ = compare("luby:unit=10", "rule:unit=1..100/3", options=["--rule", "luby"])
    assert [row["unit"] for row in rows] == [None, 1, 10, 100] and rows[2]["speedup"] == 1 != rows[1][
        "speedup"
    ]


@needs_minisat
def test_other_solvers_flags_are_swept(compare):
    rows, _ = compare("-rfirst=1..100/3", options=["--solver", "minisat"])
    assert [row["rfirst"] for row in rows] == [1, 10, 100]


@needs_minisat
def test_solvers_and_their_studies_stand_side_by_side(cli, compare):
    assert (
        cli("--family", "formulas", "--solver", "minisat", "--trials", 1, "--out", "theirs").returncode == 0
    )
    rows, said = compare("modern", "minisat", "minisat:-no-luby", "theirs")
    assert [row["policy"].partition(":")[0] for row in rows] == ["builtin", *["minisat"] * 3]
    assert all(row["solved"] == 3 for row in rows) and "no-luby" in rows[2]["policy"]
    assert "parsing and preprocessing" in said and "theirs was tuned on" in said


def test_policy_of_an_unknown_solver_runs_nothing(compare):
    Path("p.json").write_text(
        json.dumps({"version": 1, "policy": "-x", "flags": ["-x"], "solver": "touch ran {file}"})
    )
    _, said = compare("default", "p.json")
    assert "Say how to run that with --solver" in said and not Path("ran").exists()
