import importlib
import importlib.metadata
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import ROOT

from solver import Formula
from solver.compiling import cache, machine_code, startup, toolchain
from solver.io.cores import available_cores
from solver.kernel.runtime import Bytes, Ints, entry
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


@pytest.fixture
def temporary(compilations, monkeypatch, tmp_path):
    """The folder that stands in for a cache that cannot be written."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("RESTART_TUNER_CACHE", str(tmp_path / "file"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache._temporary_root.cache_clear()
    yield tmp_path / f"restart-tuner-{os.getuid()}"
    cache._temporary_root.cache_clear()


@pytest.mark.parametrize("has_home", [True, False])
def test_without_a_cache_later_commands_find_the_code_in_a_temporary_one(
    compilations, temporary, caplog, monkeypatch, has_home
):
    if not has_home:
        monkeypatch.setattr(os, "environ", {})
        monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert entry(successor)(1) == 2 and "RESTART_TUNER_CACHE" in caplog.text
    cache._temporary_root.cache_clear()
    assert entry(successor)(1) == 2 and len(compilations) == 1 and list(temporary.rglob("*.o"))


@pytest.mark.parametrize("is_link", [True, False])
def test_temporary_folder_that_others_could_write_is_not_used(temporary, tmp_path, is_link):
    if is_link:
        temporary.symlink_to(tempfile.mkdtemp())
    else:
        temporary.mkdir()
        temporary.chmod(0o777)
    assert cache.cache_folder() != temporary


def test_full_disk_does_no_harm_and_is_told_of(compilations, monkeypatch, tmp_path, caplog):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    monkeypatch.setattr(machine_code, "_unsaved", {})
    assert entry(successor)(1) == 2 and not [path for path in tmp_path.rglob("*") if path.is_file()]
    assert "no space left" in caplog.text and "RESTART_TUNER_CACHE" in caplog.text


def test_numbas_settings_do_not_reach_the_projects_code(compilations, monkeypatch, tmp_path):
    from solver.kernel.reading import satisfies

    monkeypatch.chdir(tmp_path)
    Path(".numba_config.yaml").write_text("disable_jit: 1\n")
    for name, value in {"DISABLE_JIT": "1", "NUM_THREADS": "0", "DEBUGINFO": "1", "DEBUG": "1"}.items():
        monkeypatch.setenv(f"NUMBA_{name}", value)
    fresh = entry(satisfies.function)
    assert [fresh(Ints.borrow([sign, 0]), Bytes.borrow([1])) for sign in (1, -1)] == [True, False]
    assert len(compilations) == 1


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


@pytest.fixture
def folder_with(monkeypatch):
    """The name of the code's folder, as a new process would have it with these variables."""
    monkeypatch.setattr(toolchain, "numba_settings", toolchain.numba_settings.__wrapped__)

    def folder_with(**variables):
        monkeypatch.setattr(os, "environ", {f"NUMBA_{name}": value for name, value in variables.items()})
        return toolchain.toolchain.__wrapped__()

    return folder_with


def test_code_is_kept_by_the_processor_that_it_is_built_for_and_not_by_the_host(folder_with, monkeypatch):
    pairs = (("haswell", "+avx2"), ("haswell", "-avx2"), ("znver3", "+avx2"))
    assert len({folder_with(CPU_NAME=name, CPU_FEATURES=features) for name, features in pairs}) == 3
    usual, generic = folder_with(), folder_with(CPU_NAME="generic")
    assert folder_with(OPT="0") == usual != folder_with(BOUNDSCHECK="1")
    monkeypatch.setattr(toolchain.binding, "get_host_cpu_name", lambda: "another")
    assert folder_with() != usual and folder_with(CPU_NAME="generic") == generic


def test_another_numba_or_llvm_has_code_of_its_own(folder_with, monkeypatch):
    names = {folder_with()}
    assert importlib.metadata.version("numba").encode() in toolchain._numba_version()
    monkeypatch.setattr(toolchain, "_numba_version", lambda: b"0.1")
    names.add(folder_with())
    monkeypatch.setattr(toolchain.binding, "llvm_version_info", (1, 0, 0))
    assert len(names | {folder_with()}) == 3


def test_schedulers_grant_limits_the_cores(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 16)
    for variables, cores in (
        ({}, 16),
        ({"SLURM_CPUS_ON_NODE": "3"}, 3),
        ({"NSLOTS": "64", "NCPUS": "x"}, 16),
    ):
        monkeypatch.setattr(os, "environ", variables)
        assert available_cores() == cores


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
