"""Scripts, launchers and command lines, as people wrap their solvers in them."""

import sys
from pathlib import Path

import pytest
from helpers import pigeonhole

from solver import Formula
from solver.errors import InputError
from tuner.targets.loading import load_target
from tuner.targets.memory import memory_limit

PARAMETER = 'parameters.unit = { low = 1, high = 9, flag = "--unit={}" }'


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def script(name, text, mode=0o755):
    Path(name).write_text(text, newline="")
    Path(name).chmod(mode)


def described(command, more=""):
    Path("s.toml").write_text(f'version = 1\nname = "demo"\ncommand = {command}\n{more}\n{PARAMETER}')
    return load_target("s.toml", None, True)


def run(target, cap=60.0, clauses=([1, 2], [-1]), cube=()):
    prepared = target.prepare(Formula.from_clauses(clauses), bool)
    return target.run(
        target.restrict(prepared, cube) if cube else prepared, target.policy("default"), 0, cap, bool
    )


@pytest.mark.parametrize(
    ("text", "mode", "cause"),
    [
        ("#!/bin/sh\n", 0o644, "chmod"),
        ("#!/usr/bin/env sh\r\n", 0o755, "Windows line ends"),
        ("exit 20\n", 0o755, "no #! line"),
        ("\ufeff#!/bin/sh\n", 0o755, "byte-order mark"),
        ("#!/absent/python\n", 0o755, '"/absent/python", which does not exist'),
    ],
)
def test_a_script_that_cannot_start_is_refused_with_the_true_cause(text, mode, cause):
    script("run", text, mode)
    with pytest.raises(InputError, match=cause):
        described(["./run", "{flags}", "{file}"])
    with pytest.raises(InputError, match=cause):
        load_target("minisat", "run", True)


def test_a_shell_is_not_given_windows_line_ends():
    script("run.sh", "exit 20\r\n")
    with pytest.raises(InputError, match="Windows line ends"):
        load_target("sh run.sh", None, True)


def test_help_is_asked_through_the_launcher_or_its_output_is_shown():
    script("java", '#!/bin/sh\n[ "$1" = -jar ] || { echo no main class; exit 1; }\nshift; exec sh "$@"\n')
    script("x.jar", '[ "$1" = --help ] && echo "  --unit=N"\n')
    tail = ["{here}/x.jar", "--seed", "{seed}", "{flags}", "{file}"]
    assert described(["./java", "-jar", *tail], 'help = ["--help"]').policy("--unit=2") == "--unit=2"
    with pytest.raises(InputError, match="printed: no main class"):
        described(["./java", *tail], 'help = ["--help"]')


def test_a_capped_run_may_clean_up_and_loses_its_temporary_folder():
    script("run", '#!/bin/sh\ntrap ": > cleaned; exit" TERM\nmktemp > made\nwhile :; do :; done\n')
    assert run(load_target("./run", None, True), cap=0.5).status == "UNKNOWN"
    assert Path("cleaned").exists() and not Path(Path("made").read_text().strip()).parent.exists()


def test_a_run_that_ignores_sigterm_is_killed():
    script("run", "#!/bin/sh\ntrap '' TERM\nsleep 60 & exit 20\n")
    assert run(load_target("./run", None, True)).status == "UNSAT"


def test_a_slow_start_is_no_hang_under_a_small_cap():
    script("run", "#!/bin/sh\nsleep 1.5; exit 20\n")
    assert run(load_target("./run", None, True), cap=0.5).status == "UNSAT"


@pytest.mark.parametrize(
    ("arguments", "more", "is_input"),
    [
        (["x.ini", "{flags}", "{file}"], "", True),
        (["--config={here}/x.ini", "{flags}", "{file}"], "", True),
        (["-cp", "lib.jar:x.ini", "{flags}", "{file}"], "", True),
        (["{flags}", "{file}", "--config", "x.ini"], "", True),
        (["{flags}", "{file}"], 'depends_on = ["x.ini"]', True),
        (["{flags}", "{file}"], 'parameters.c = { choices = ["x.ini", "y.ini"], flag = "-c {}" }', True),
        (["--log=x.ini", "{flags}", "{file}"], "", False),
        (["{flags}", "{file}", "x.ini"], "", False),
    ],
)
def test_an_edit_to_a_file_that_a_run_reads_changes_the_revision(arguments, more, is_input):
    Path("x.ini").write_text("a")
    before = described(["sh", *arguments], more).revision
    Path("x.ini").write_text("edited")
    assert (described(["sh", *arguments], more).revision != before) == is_input


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("./run", "-unit 3 f"),
        ("./run -i {file} -q", "-unit 3 -i f -q"),
        ("./run --{name}={value}", "--unit=3 f"),
        ("./run {file} --{name} {value} -q", "f --unit 3 -q"),
    ],
)
def test_a_command_line_and_a_pcs_file_are_enough(command, arguments):
    script("run", "#!/bin/sh\necho 's SATISFIABLE'; echo 'v -1 2 0'\n")
    Path("p.pcs").write_text("unit [1, 9] [3]i")
    target = load_target(command, None, True, space="p.pcs")
    assert target.command(target.policy("default"), 0, "f")[1:] == arguments.split()
    assert run(target).verified and run(target, cube=[-2]).failure == "wrong model"
    with pytest.raises(InputError, match="--space"):
        target.space(None)


def test_the_result_line_of_a_smac_wrapper_is_read():
    script("run", "#!/bin/sh\necho 'Result for ParamILS: UNSAT, 0.1, 0, 0, 1'\n")
    result = run(load_target("./run", None, True))
    assert result.status == "UNSAT" and not result.verified


@pytest.mark.parametrize("then", ["import time; time.sleep(600)", "import os; os._exit(20)"])
def test_a_program_past_the_memory_limit_fails(then):
    script("run.py", f"x = b'x' * (60 << 20); {then}")
    command = f"{sys.executable} -S run.py"
    small, large, free = (load_target(command, None, True, memory=each) for each in ("40M", "1G", None))
    assert run(small).failure == "out of memory" and "40 MB" in run(small).detail
    assert len({small.revision, large.revision, free.revision}) == 3
    assert "sleep" in then or run(large).status == "UNSAT"


def test_the_built_in_solver_passes_its_memory_limit_at_the_same_point_each_time():
    small, large, free = (load_target(None, None, False, memory=each) for each in (1, "1G", None))
    first, second = (run(small, 2e9, pigeonhole(11)) for _ in range(2))
    assert first.failure == "out of memory" and 0 < first.cost == second.cost < 2e9
    assert run(large, 1e9, pigeonhole(5)).cost == run(free, 1e9, pigeonhole(5)).cost
    assert len({small.revision, large.revision, free.revision}) == 3


def test_sizes_are_read_or_refused():
    assert {memory_limit(size) for size in ("1.5G", "1536 MiB", "1536mb", "1536", 1536.0)} == {1536 << 20}
    for size in ("", "-1G", "4X", "nan", 0, "3K", True):
        with pytest.raises(InputError, match="--memory"):
            memory_limit(size)
