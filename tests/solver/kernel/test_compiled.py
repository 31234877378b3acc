"""The kernel compiled with bounds checks. One test starts the process in which the others run."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

from solver.kernel.reading import satisfies
from solver.kernel.runtime import Bytes, Ints

CHECKED = "RESTART_TUNER_TEST_CHECKED"
KERNEL_TESTS = [
    "answers",
    "compiled",
    "heuristics",
    "parity_and_chb",
    "restarts",
    "reuse",
    "schedules",
    "switching",
    "sweeping",
]


def test_kernel_tests_pass_with_bounds_checks():
    files = [Path(__file__).with_name(f"test_{topic}.py") for topic in KERNEL_TESTS]
    reader = f"{ROOT / 'tests/solver/io/test_dimacs.py'}::test_"
    files += [reader + "any_bytes_give_a_consistent_formula_or_an_input_error"]
    files += [reader + "what_is_written_reads_back_the_same"]
    files += [ROOT / "tests/solver/incremental/test_interface.py::test_random_sequences_agree_with_cadical"]
    options = ["-q", "-rA", "-p", "no:cacheprovider", "-k", "not pass_with_bounds_checks"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *files],
        cwd=ROOT,
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1", CHECKED: "1"},
        capture_output=True,
        text=True,
    )
    report = "\n".join(line for line in done.stdout.splitlines() if not line.startswith("PASSED"))
    assert done.returncode == 0, report + done.stderr
    assert "test_index_out_of_range_is_caught" in done.stdout


if CHECKED in os.environ:

    def test_index_out_of_range_is_caught():
        with pytest.raises(IndexError):
            satisfies(Ints.borrow(np.array([3, 0])), Bytes.borrow(np.zeros(2)))
