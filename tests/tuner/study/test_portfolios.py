"""`--portfolio`."""

import json
import math
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import dimacs_text, pigeonhole

from solver import Policy, read_dimacs
from studies.support.random_sat import write_family
from tuner import load_runs
from tuner.targets.portfolios import SEED_STEP, joined, members_of, side_by_side
from tuner.targets.target import Measurement


def test_members_survive_being_joined():
    members = ["", "--a=1 '-b=x + y'", "-c"]
    assert members_of(joined(members)) == members and members_of("") == [""]


def test_members_side_by_side_cost_what_the_first_to_end_does_and_none_runs_twice():
    costs, asked, known = {"a": 5, "b": 2, "c": 9}, [], {}

    def run(member, seed, cap):
        asked.append((member, seed, cap))
        return Measurement("SAT" if costs[member] < cap else "UNKNOWN", min(costs[member], cap), 1.0)

    assert [side_by_side(each, 7, 8, run, known).cost for each in ("ab", "ac", "cc")] == [2, 5, 8]
    assert asked[:3] == [("a", 7, 8), ("b", 7 + SEED_STEP, 5), ("c", 7 + SEED_STEP, 5)]


def test_portfolio_is_tested_against_the_baseline_and_the_best_single_policy(cli, family, decay_space):
    command = [
        "--family",
        family,
        "--space",
        decay_space,
        "--baseline=luby:decay=0.5",
        "--trials=4",
        "--out=s",
    ]
    outcome = json.loads(cli(*command, "--portfolio=3", "--json").stdout)
    members = Policy.parse(outcome["over_single"]["policy"]).members
    assert len(members) == 3 and str(members[0]) == outcome["single"]["policy"]
    assert outcome["over_single"]["pairs"] == outcome["candidate"]["pairs"] > 0
    assert outcome["members"] == list(map(str, Policy.parse("s").members))
    runs = load_runs("s")
    assert set(runs.query("phase in ('race', 'validate')")["instance"]).isdisjoint(outcome["test"])
    assert "Portfolio over it" in cli(*command, "--portfolio=3").stdout and len(load_runs("s")) == len(runs)
    assert "Portfolio over it" in Path("s/report.html").read_text() and "portfolio" in cli(*command).stderr
    assert "from 1 to" in cli(*command, "--portfolio=0").stderr


def test_second_member_is_the_one_that_helps_where_the_first_does_not(cli, family, monkeypatch):
    """Made-up costs: `luby` and `ema` both suit most formulas, and `fixed` alone the rest."""

    odd_ones = {read_dimacs(path).digest for path in sorted(family.iterdir())[::3]}

    def run(self, prepared, policy, seed, cap, interrupted):
        suited = {"fixed": 1} if prepared.formula.digest in odd_ones else {"luby": 1, "ema": 1.2}
        cost = (
            1e6
            * min(suited.get(each.kind, 10) for each in Policy.parse(policy).members)
            * math.exp(seed % 7 / 70)
        )
        return Measurement("UNSAT" if cost < cap else "UNKNOWN", min(cost, cap), 0.001)

    monkeypatch.setattr("tuner.targets.builtin.BuiltIn.run", run)
    held_out = write_family(Path("held-out"), 30, range(12))
    odd_ones |= {read_dimacs(path).digest for path in sorted(held_out.iterdir())[::3]}
    Path("kinds.toml").write_text(
        'version = 1\n[parameters]\nkind = { choices = ["luby", "ema", "fixed"] }\n'
    )
    printed = cli(
        "--family",
        family,
        "--space=kinds.toml",
        "--baseline=none",
        "--trials=12",
        f"--test={held_out}",
        "--portfolio=2",
        "--json",
    )
    outcome = json.loads(printed.stdout)
    assert "fixed" in {each.kind for each in Policy.parse(outcome["policy"]).members}
    assert outcome["over_single"]["speedup"] > 1.3


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")
def test_other_solver_gets_as_many_cores_for_its_baseline_and_a_script_for_its_portfolio(
    cli, family, monkeypatch
):
    monkeypatch.setattr("tuner.study.choosing.UNTIMED_RUNS", 1)
    command = ["--family", family, "--solver=minisat", "--trials=2", "--portfolio=2", "--out=s", "--json"]
    outcome = json.loads(cli(*command).stdout)
    assert len(members_of(outcome["over_single"]["policy"])) == 2 and outcome["single"]["pairs"]
    assert all(len(members_of(each)) == 2 for each in load_runs("s").query("phase == 'test'")["policy"])
    assert "Cactus" in Path("s/report.html").read_text()
    content = json.loads(Path("s/policy.json").read_text()) | {"policy": "default + -no-luby", "flags": []}
    Path("s/policy.json").write_text(json.dumps(content))
    assert "--to script" in cli("export", "s", "--to=minisat").stderr
    Path("both").write_text(cli("export", "s", "--to=script").stdout)
    ended = subprocess.run(["sh", "both"], input=dimacs_text(pigeonhole(5)), capture_output=True, text=True)
    assert ended.returncode == 20 and ended.stdout.count("UNSATISFIABLE") == 1
