"""The processor formulas, judged by an independent solver."""

import os
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Minisat22

from tuner.families.loading import load_family
from tuner.families.velev import Design, designs, encode
from tuner.families.velev.cnf import refutation
from tuner.families.velev.design import Fault
from tuner.families.velev.flushing import matches_by_step_count
from tuner.families.velev.logic import Logic

SMALL = [
    "1pipe-s1-x1m1-f1_2-r0-pn-alb",
    "1pipe-s1-x2m1-f3-r2-pt-albisjt",
    "1pipe-s1-x1m2-f1_2-r1-pd-albisjt",
    "2pipe-g2-x1m1-f1_2-r1-pn-alb",
    "2pipe-s1-x1m1-f2-r0-pd-albi",
    "2pipe-s2-x1m1-f1_2-r0-pn-albjt",
]
ALL = [
    design
    for buggy in (False, True)
    for large in (False, True)
    for design in designs(buggy=buggy, large=large)
]


def satisfiable(formula):
    flat = formula[1].tolist()
    ends = np.flatnonzero(formula[1] == 0).tolist()
    clauses = [flat[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]
    with Minisat22(bootstrap_with=clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("name", SMALL)
def test_a_correct_design_is_unsatisfiable(name):
    assert not satisfiable(encode(Design.from_name(name)))


@pytest.mark.parametrize("fault", Fault)
def test_every_kind_of_fault_is_satisfiable(fault):
    assert satisfiable(encode(next(design for design in ALL if design.fault is fault)))


@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_proof_fails_without_any_one_step_count(count):
    """So the pipeline really does stall, issue singly and issue in pairs: the proof is not vacuous."""
    logic = Logic()
    matches = matches_by_step_count(logic, Design.from_name("2pipe-s2-x1m1-f1_2-r1-pn-alb"))
    del matches[count]
    assert satisfiable(refutation(logic, logic.any(*matches)))


def test_literals_are_dimacs_and_use_every_variable():
    variables, literals = encode(Design.from_name(SMALL[1]))
    assert literals.dtype == np.int32
    assert literals[-1] == 0
    assert np.unique(np.abs(literals)).tolist() == list(range(variables + 1))


def test_output_does_not_depend_on_the_hash_seed():
    script = (
        "import sys; from tuner.families.velev import Design, encode;"
        "sys.stdout.buffer.write(encode(Design.from_name(sys.argv[1]))[1].tobytes())"
    )
    for seed in ("1", "2"):
        output = subprocess.check_output(
            [sys.executable, "-c", script, SMALL[1]],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        assert output == encode(Design.from_name(SMALL[1]))[1].tobytes()


def test_no_correct_formula_is_a_shuffle_of_another():
    def occurrence_counts(instance):  # unchanged by renaming, negating or reordering
        return np.sort(np.bincount(np.abs(instance.read().literals))).tobytes()

    instances = load_family("velev-pipe").instances  # generated once, for every test that needs them
    assert len(set(map(occurrence_counts, instances))) == len(designs(buggy=False, large=False))


@pytest.mark.parametrize("buggy", [False, True])
def test_standard_sets_have_at_least_72_designs_with_faults_only_where_asked(buggy):
    standard = designs(buggy=buggy, large=False)
    assert len(standard) >= 72
    assert {design.fault for design in standard} == (set(Fault) if buggy else {None})


def test_the_largest_design_has_the_size_of_7pipe():
    variables, literals = encode(designs(buggy=False, large=True)[-1])
    assert variables >= 24_000
    assert 700_000 <= np.count_nonzero(literals == 0) <= 850_000


def test_names_are_unique_safe_and_lead_back_to_their_design():
    assert len({design.name for design in ALL}) == len(ALL)
    for design in ALL:
        assert re.fullmatch(r"[a-z0-9_-]+", design.name)
        assert Design.from_name(design.name) == design == pickle.loads(pickle.dumps(design))
        assert design.describe().endswith("generated in Velev's manner, not his files")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"memory_lanes": 2}, "memory_lanes"),
        ({"bypasses": (0,)}, "bypasses"),
        ({"resolve_stage": 2}, "resolve_stage"),
        ({"fault": Fault.TRAP_COMMITS}, "lacks the part"),
    ],
)
def test_an_impossible_design_is_refused(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        replace(Design.from_name(SMALL[0]), **change)


@pytest.mark.parametrize("name", ["7pipe", SMALL[0] + "-no-such-fault"])
def test_a_malformed_name_is_refused(name):
    with pytest.raises(ValueError, match="not the name of a design"):
        Design.from_name(name)
