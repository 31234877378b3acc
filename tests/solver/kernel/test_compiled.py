"""The kernel compiled afresh with bounds checks. One test starts the process in which the others run."""

import os
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numba
import numpy as np
import pytest
from helpers import ROOT

from solver.compiling import startup
from solver.kernel.load import load
from solver.kernel.preprocess.simplify import simplify
from solver.kernel.reading import satisfies
from solver.kernel.runtime import Bytes, Ints
from solver.kernel.search import search

FRESH = "RESTART_TUNER_TEST_FRESH"
KERNEL_TESTS = [
    "answers",
    "compiled",
    "heuristics",
    "restarts",
    "reuse",
    "schedules",
    "switching",
    "sweeping",
]


def test_kernel_tests_pass_with_bounds_checks(tmp_path):
    files = [Path(__file__).with_name(f"test_{topic}.py") for topic in KERNEL_TESTS]
    reader = f"{ROOT / 'tests/solver/io/test_dimacs.py'}::test_"
    files += [reader + "any_bytes_give_a_consistent_formula_or_an_input_error"]
    files += [reader + "what_is_written_reads_back_the_same"]
    options = ["-q", "-rA", "-p", "no:cacheprovider", "-k", "not pass_with_bounds_checks"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *files],
        cwd=ROOT,
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1", "RESTART_TUNER_CACHE": str(tmp_path), FRESH: "1"},
        capture_output=True,
        text=True,
    )
    report = "\n".join(line for line in done.stdout.splitlines() if not line.startswith("PASSED"))
    assert done.returncode == 0, report + done.stderr
    assert "test_index_out_of_range_is_caught" in done.stdout


if FRESH in os.environ:  # code that was loaded from the cache cannot be inspected
    startup._compiling_aside = nullcontext  # so all of it is compiled in this process

    def test_index_out_of_range_is_caught():
        with pytest.raises(IndexError):
            satisfies(Ints.borrow(np.array([3, 0])), Bytes.borrow(np.zeros(2)))

    def llvm_of(function) -> str:
        [code] = function.inspect_llvm().values()
        assert "define " in code
        return code

    @pytest.mark.parametrize("function", [search, load, simplify], ids=lambda function: function.__name__)
    def test_compiled_code_counts_no_references(function):
        assert "NRT_incref" not in llvm_of(function)

    def test_reference_counting_would_be_seen():
        counted = numba.njit(lambda array: array)
        counted(np.zeros(1))
        assert "NRT_incref" in llvm_of(counted)
