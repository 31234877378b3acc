import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, SHARED

from studies.support.random_sat import write_family
from tuner import load_runs
from tuner.targets.answers import measure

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
def test_verify_says_plainly_when_flags_lose(cli, monkeypatch):
    def in_conflicts(*arguments):
        found = measure(*arguments)
        return replace(found, cost=found.conflicts / 1e5)

    monkeypatch.setattr("tuner.targets.external.measure", in_conflicts)
    family = write_family(Path("harder"), 160, range(10), ratio=4.6)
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
    assert outcome["verdict"] == "kept-baseline" and "failed and count" in outcome["notes"][-1]


@pytest.mark.parametrize(("status", "solved"), [("SUCCESS", 18), ("TIMEOUT", 0)])
def test_a_wrappers_success_or_timeout_is_a_result(cli, family, status, solved):
    toy(f"echo 'Result for SMAC: {status}, 0, 0, 0, 1'")
    options = ("--family", family, "--solver", "./toy.sh {file}", "--seeds", 1, "--json")
    rows = json.loads(cli("compare", *options, "default", "--", "-x").stdout)
    assert [row["solved"] for row in rows[:2]] == [solved] * 2


def test_a_wrappers_abort_stops_the_study_in_one_line(cli, family):
    stopped = cli("--family", family, *toy("echo 'Result for SMAC: ABORT, 0, 0, 0, 1, no licence'"), "-q")
    assert stopped.returncode == 1 and "no licence" in stopped.stderr.splitlines()[-1]


def test_program_that_always_fails_stops_the_study_at_once(cli, family):
    stopped = cli("--family", family, *toy("exit 3"))
    assert stopped.returncode == 1 and "fails on every formula" in stopped.stderr


def test_baseline_that_always_fails_is_not_there_to_be_beaten(cli, family, monkeypatch):
    monkeypatch.setattr("tuner.runs.retries.PAUSES", (0.0, 0.001))
    solver = toy('[ "$1" = --mode=other ] && exit 3; exit 20')
    Path("toy.toml").write_text(TARGET + '[starts]\nplain = { mode = "usual" }\n')
    stopped = cli("--family", family, *solver, "--baseline=--mode=other")
    assert stopped.returncode == 1 and '"--mode=other" fails on every formula' in stopped.stderr


def test_study_goes_on_once_the_cause_of_its_failures_is_removed(cli, family):
    command = ("--family", family, *toy(f"[ -e {Path('licence').absolute()} ] && exit 20; exit 3"), "--json")
    assert cli(*command).returncode == 1
    Path("licence").touch()
    for more in ((), ("--trials", 4)):
        outcome = json.loads(cli(*command, *more).stdout)
        assert outcome["trials"] and not any("failed" in note for note in outcome["notes"])


def test_interrupted_study_of_a_program_keeps_its_runs(cli, family):
    command = ("--family", family, *toy("exit 20"), "--out", "out")
    cli(*command)
    journal = Path("out/journal.jsonl")
    lines = journal.read_text().splitlines(True)
    journal.write_text("".join(lines[: len(lines) // 2]))
    assert "Resuming" in cli(*command).stderr
    runs = load_runs("out")
    assert (
        "test" in set(runs["phase"])
        and not runs.query("status == 'UNSAT'").duplicated(["policy", "seed"]).any()
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_compare_runs_a_program_described_in_any_encoding(cli, family, encoding):
    toy('[ "$1" = --mode=other ] && exit 3; exit 20')
    Path("toy.toml").write_text(TARGET, encoding=encoding, newline="\r\n")
    options = ("--family", family, "--solver", "toy.toml", "--seeds", 1, "--json")
    rows = json.loads(cli("compare", *options, "default", "--", "--mode=other").stdout)
    assert [(row["policy"], row["solved"]) for row in rows[:2]] == [("", 18), ("--mode=other", 0)]


@pytest.mark.parametrize("key", ["bump=reasons", "vivify=0.3", "rephase=500"])
def test_export_names_any_key_that_it_drops(cli, key):
    assert f"{key} is dropped" in cli("export", f"luby:{key}", "--to", "minisat").stderr


def test_export_fits_tuned_flags_to_the_installed_version_and_says_so(cli):
    toy(
        '[ "$1" = --version ] && echo 3.0.1 || echo "  --restartmarginfocused=0..25 --reluctant --reluctantint"'
    )
    flags = ["--restartmargin=40", "--reluctant=8"]
    content = {"version": 1, "policy": " ".join(flags), "flags": flags, "solver": "cadical"}
    Path("p.json").write_text(json.dumps({**content, "solver_version": "1.5.3"}))
    exported = cli("export", "p.json", "--to", "cadical", "--solver-path", "toy.sh")
    assert exported.stdout == "--restartmarginfocused=25 --reluctantint=8\n"
    assert all(
        part in exported.stderr for part in ("for cadical 3.0.1", "on cadical 1.5.3", "cannot take 40")
    )


@pytest.mark.parametrize(
    "name",
    [
        "spear.pcs",
        "spear-mixed.pcs",
        "clasp-paramils.pcs",
        "pbo-ccsat.pcs",
        "spear-irace.txt",
        "acotsp-irace.txt",
    ],
)
def test_a_study_runs_on_a_real_parameter_file_and_a_command_line(cli, name):
    if not (path := SHARED / "parameter-files" / name).exists():
        pytest.skip("needs ../shared")
    toy('echo "$@" >> calls; echo s UNSATISFIABLE')
    family = write_family(Path("family"), 20, range(4))
    options = ("--solver", "./toy.sh {file}", "--space", path, "--trials", 3, "--cutoff", 1, "--out", "out")
    outcome = json.loads(cli("--family", family, *options, "--json").stdout)
    assert outcome["trials"] == 3 and set(load_runs("out")["status"]) <= {"UNSAT", "UNKNOWN"}
    assert len({line.rpartition(" ")[0] for line in Path("calls").read_text().splitlines()}) >= 3
    assert cli("export", "out", "--to", "toy").stdout.split() == outcome["flags"]


def test_export_says_when_a_study_kept_the_baseline(cli):
    assert (
        "kept the baseline" in cli("export", ROOT / "tests/fixtures/released/kissat", "--to", "kissat").stderr
    )


def test_shell_operators_in_a_command_line_are_refused(cli, family):
    assert "no shell" in cli("--family", family, "--solver", "cat {file} > log.txt").stderr


def test_training_asks_for_a_solver_that_its_study_named_by_a_file(cli, family):
    assert cli("--family", family, *toy("exit 20"), "--out", "st").returncode == 0
    refused = cli("train", "--study", "st", "--out", "s.json")
    assert refused.returncode == 1 and "repeat this study's solver options: --solver=" in refused.stderr
