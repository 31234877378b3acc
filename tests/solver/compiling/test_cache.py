import importlib
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

from solver import Formula
from solver.compiling import cache, machine_code, startup
from solver.kernel.runtime import Ints, entry
from solver.kernel.runtime.decorators import Entry
from tuner.selector.features.static import static_features


def successor(number: int) -> int:
    return number + 1


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    monkeypatch.setenv("RESTART_TUNER_CACHE", str(tmp_path))
    made, compile_entry = [], Entry._compile
    monkeypatch.setattr(Entry, "_compile", lambda *given: made.append(1) or compile_entry(*given))
    return made


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:99] + b"?" + data[100:]]
)
def test_code_is_compiled_once_and_again_if_it_is_damaged(compilations, tmp_path, damage):
    assert entry(successor)(1) == entry(successor)(1) == 2 and len(compilations) == 1
    [file] = tmp_path.rglob("*.o")
    file.write_bytes(damage(file.read_bytes()))
    assert entry(successor)(5) == entry(successor)(5) == 6 and len(compilations) == 2


def test_cache_that_cannot_be_written_gives_way_to_a_temporary_one(
    compilations, monkeypatch, tmp_path, request
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RESTART_TUNER_CACHE", str(tmp_path / "file"))
    request.addfinalizer(cache._temporary_root.cache_clear)
    assert entry(successor)(1) == entry(successor)(1) == 2 and len(compilations) == 1


def test_full_disk_does_no_harm(compilations, monkeypatch, tmp_path):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert entry(successor)(1) == 2 and not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_change_to_any_file_that_an_entry_imports_gives_it_another_name(monkeypatch):
    from solver.kernel.search import search

    scan, names = machine_code._scanned, set()
    for edited in (
        "nothing",
        "kernel/tiers.py",
        "runtime/lowering.py",
        "policies/parameters.py",
        "tuner/api.py",
    ):
        monkeypatch.setattr(
            machine_code,
            "_scanned",
            lambda path, e=edited: (scan(path)[0] + b"!" * path.endswith(e), scan(path)[1]),
        )
        names.add(machine_code.symbol_of(search.function))
    assert len(names) == 4


def test_unlike_processors_keep_their_code_apart(monkeypatch):
    names = set()
    for name, features in (("haswell", "+avx2"), ("haswell", "-avx2"), ("znver3", "+avx2")):
        monkeypatch.setenv("NUMBA_CPU_NAME", name)
        monkeypatch.setenv("NUMBA_CPU_FEATURES", features)
        names.add(machine_code.instruction_set.__wrapped__())
    assert len(names) == 3


def test_code_that_would_need_numba_at_run_time_is_refused(compilations):
    def speaks(number: int) -> None:
        print(number)

    with pytest.raises(TypeError, match="cannot call"):
        entry(speaks)(1)


def test_allocation_that_fails_is_a_memory_error(compilations):
    def grow(vector: Ints) -> None:
        vector.resize(1 << 58)

    with pytest.raises(MemoryError):
        entry(grow)(Ints())


def test_every_entry_is_compiled_before_the_clock_starts():
    for path in (ROOT / "solver/kernel").rglob("*.py"):
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        ready = set(startup._entries(startup.SEARCHING + startup.SIMPLIFYING))
        assert {each for each in vars(module).values() if isinstance(each, Entry)} <= ready


@pytest.mark.parametrize("command", ["solve", "solve --selector --seed 3", "predict"])
def test_command_imports_nothing_slow_once_the_kernel_is_compiled(tmp_path, command):
    (tmp_path / "a.cnf").write_text("p cnf 1 1\n1 0\n")
    static_features(Formula.from_clauses([[1]]))
    words = [sys.executable, "-X", "importtime", "-m", "tuner", *command.split(), tmp_path / "a.cnf"]
    ended = subprocess.run(words, capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert ended.returncode in (0, 10) and "numpy" in imported
    assert imported.isdisjoint(["numba", "typer", "pydantic", "pandas", "scipy", "optuna", "psutil", "rich"])
