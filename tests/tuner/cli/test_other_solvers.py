import json
import shutil
from pathlib import Path

import pytest

needs_minisat = pytest.mark.skipif(not shutil.which("minisat"), reason="needs minisat")

TARGET = """version = 1
name = "toy"
command = ["./toy.sh", "{flags}", "{file}"]
[parameters]
mode = { choices = ["usual", "other"], default = "usual", flag = "--mode={}" }
"""


def toy(script):
    Path("toy.sh").write_text(f"#!/bin/sh\n{script}\n")
    Path("toy.sh").chmod(0o755)
    Path("toy.toml").write_text(TARGET)
    return "--solver", "toy.toml", "--trials", 3, "--cutoff", 1


@needs_minisat
def test_study_of_minisat_ends_in_flags(cli, family):
    outcome = json.loads(
        cli(
            "--family", family, "--solver", "minisat", "--trials", 1, "--cutoff", 1, "--out", "out", "--json"
        ).stdout
    )
    assert outcome["candidate"]["policy"].startswith("-") and outcome["baseline"] == ""
    assert cli("export", "out", "--to", "minisat").stdout.split() == outcome["flags"]
    assert "flags for minisat" in cli("export", "out", "--to", "kissat").stderr
    assert "flags for minisat" in cli("solve", family / "random-110-0.cnf", "--policy", "out").stderr


def test_export_prints_flags_alone_and_names_what_is_lost(cli):
    exported = cli("export", "luby:unit=8,decay=0.8,scope=local", "--to", "minisat")
    assert {"-rfirst=8", "-var-decay=0.8"} <= set(exported.stdout.split())
    assert "local" in exported.stderr and "--verify" in exported.stderr


@needs_minisat
def test_verify_says_plainly_when_flags_lose(cli, family):
    verified = cli("export", "luby:decay=0.1", "--to", "minisat", "--verify", family, "--seeds", 1)
    assert verified.returncode == 0 and "LOSE to minisat's defaults" in verified.stdout


def test_contradiction_stops_the_study_naming_the_instance_and_both_commands(cli, family):
    stopped = cli("--family", family, *toy('[ "$1" = --mode=other ] && exit 10; exit 20'))
    assert stopped.returncode == 1 and ".cnf: the solver contradicts itself" in stopped.stderr
    assert "\n  UNSAT: " in stopped.stderr and "--mode=other" in stopped.stderr.split("\n  SAT: ")[1]


def test_crashes_are_reported_and_never_win(cli, family):
    outcome = json.loads(
        cli("--family", family, *toy('[ "$1" = --mode=other ] && kill -SEGV $$; exit 20'), "--json").stdout
    )
    assert outcome["verdict"] == "kept-baseline" and "runs failed" in outcome["notes"][-1]


def test_program_that_always_fails_stops_the_study_at_once(cli, family):
    stopped = cli("--family", family, *toy("exit 3"))
    assert stopped.returncode == 1 and "fails on every formula" in stopped.stderr
