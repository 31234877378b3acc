import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import psutil
import pytest

from solver.formula import Formula
from tuner.targets.external import load_external
from tuner.targets.processes import Limits, run_program
from tuner.targets.target import Measurement

SPIN = "while :; do :; done"
# A child and a grandchild that leaves the session, each noting its process. Nothing polls, which would use up a cap.
BROOD = """
sleep 600 & echo $! >> "$0.pids"
echo $("$PYTHON" -uSc 'import os, time; os.setsid(); print(os.getpid()); os.close(1); time.sleep(600)' &) >> "$0.pids"
echo $$ >> "$0.pids"
""".replace("$PYTHON", sys.executable)
TARGET = """version = 1
name = "script"
command = ["./solver", "{flags}", "{file}"]
parameters.unit = { low = 1, high = 9, flag = "--unit={}" }
"""


def write_target(folder: Path, script: str, answer: str = "") -> Path:
    (folder / "solver").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "solver").chmod(0o755)
    (folder / "target.toml").write_text(TARGET + answer)
    return folder / "target.toml"


def run(
    folder: Path, script: str, cap: float = 60, interrupted: Callable[[], bool] = bool, answer: str = ""
) -> Measurement:
    target = load_external(write_target(folder, script, answer), None)
    return target.run(target.prepare(Formula.from_clauses([[1, 2], [-1]]), bool), "", 0, cap, interrupted)


def brood(folder: Path) -> list[int]:
    path = folder / "solver.pids"
    return list(map(int, path.read_text().split())) if path.exists() else []


def gone(folder: Path) -> bool:
    assert len(brood(folder)) == 3
    return not any(map(psutil.pid_exists, brood(folder)))


def soon(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + 300  # only a failing test waits that long
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


@pytest.mark.parametrize("script", [SPIN, f"({SPIN}) & ({SPIN}) & wait", f"(({SPIN}) &); sleep 600"])
def test_the_cap_counts_all_descendants(tmp_path: Path, script: str) -> None:
    """A process that was not counted would run on until the system ended it, and the run would fail."""
    result = run(tmp_path, script, cap=0.1)
    assert result.status == "UNKNOWN" and result.seconds >= 0.1


def test_waiting_costs_nothing(tmp_path: Path) -> None:
    result = run(tmp_path, "sleep 1; exit 20", cap=0.9)
    assert result.status == "UNSAT" and result.cost < 0.9


@pytest.mark.parametrize(
    ("script", "detail", "kind"),
    [
        ("sleep 600", "hung", "hang"),
        ("kill -SEGV $$", "signal 11", "crash"),
        ("echo 'out of luck' >&2; exit 3", "code 3 and no answer: out of luck", "no answer"),
        ("echo 'what():  std::bad_alloc' >&2; kill -ABRT $$", "bad_alloc", "out of memory"),
        ("./absent", "code 127", "did not start"),
        ("echo 'v 1 2 0'; exit 10", "does not satisfy clause 2", "wrong model"),
        ("echo 'v 1 -1 0'; exit 10", "both true and false", "wrong model"),
        ("echo 'v 1-2 0'; exit 10", "not a list of literals", "wrong model"),
    ],
)
def test_a_bad_run_fails_and_says_why(tmp_path: Path, script: str, detail: str, kind: str) -> None:
    result = run(tmp_path, script, answer="hang_seconds = 0.5" if kind == "hang" else "")
    assert result.status == "FAILED" and detail in result.detail and result.failure == kind


def test_an_answer_is_found_after_a_flood(tmp_path: Path) -> None:
    answer = "answer = { sat_output = '^yes', unsat_output = '^no' }"
    assert run(tmp_path, "yes c | head -c 30000000; echo no", answer=answer).status == "UNSAT"
    assert "both" in run(tmp_path, "echo yes; echo no", answer=answer).detail


def test_a_flood_takes_bounded_memory() -> None:
    ending = run_program(["/bin/sh", "-c", "yes & yes >&2"], Limits(0.2, 1000), bool)
    assert ending.cause == "capped" and not ending.whole
    assert len(ending.output) + len(ending.errors) < 10_000


@pytest.mark.parametrize(("end", "status"), [("exit 20", "UNSAT"), (SPIN, "UNKNOWN")])
def test_no_process_outlives_its_run(tmp_path: Path, end: str, status: str) -> None:
    assert run(tmp_path, BROOD + end, cap=1).status == status
    assert gone(tmp_path)


@pytest.mark.parametrize("attempt", range(8))  # the end of input and a signal race to the supervisor
def test_no_process_outlives_an_interruption(tmp_path: Path, attempt: int) -> None:
    run(tmp_path, BROOD + SPIN, interrupted=lambda: len(brood(tmp_path)) == 3)
    assert gone(tmp_path)
    assert run(tmp_path, "exit 20").status == "UNSAT"


def test_a_killed_supervisor_fails_one_run(tmp_path: Path) -> None:
    assert run(tmp_path, f"kill -9 $PPID; {SPIN}").status == "FAILED"
    assert run(tmp_path, "exit 20").status == "UNSAT"


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_no_process_outlives_the_tuner(tmp_path: Path, number: int) -> None:
    write_target(tmp_path, BROOD + SPIN)
    code = (
        "import signal, sys; from tuner.targets.processes import Limits, run_program;"
        "signal.signal(signal.SIGINT, signal.default_int_handler); run_program(sys.argv[1:], Limits(30, 99), bool)"
    )
    command = [sys.executable, "-c", code, str(tmp_path / "solver")]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as tuner:
        assert soon(lambda: len(brood(tmp_path)) == 3)
        os.killpg(tuner.pid, number)
    assert soon(lambda: gone(tmp_path))


def test_copies_are_removed_when_dropped_or_left_over(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    root = tmp_path / "copies"
    (root / "left-over").mkdir(parents=True)
    (root / "left-over" / "f.cnf").touch()
    monkeypatch.setattr("tuner.targets.copies.cache_folder", lambda _: root)
    copy = load_external(write_target(tmp_path, ""), None).prepare(Formula.from_clauses([[1, -2]]), bool)
    assert [path.read_text() for path in root.glob("*/*")] == ["p cnf 2 1\n1 -2 0\n"]
    del copy
    assert not list(root.glob("*/*"))
