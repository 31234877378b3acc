import pytest
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.command_line import describe_command_line
from search_spaces.description import Answer
from solver import Formula, InputError
from tuner.targets.answers import measure
from tuner.targets.processes import Ending, Limits

CLAUSES = [[1, 2], [-1, 3], [-3, -2]]
ANSWER = Answer(sat_exit=[10], unsat_exit=[20], conflicts=r"^c (.*)")
WORDS = st.sampled_from([b"v ", b"c ", b"\n", b"-", b"1 ", b"2 ", b"0", b"9" * 30, b"\xff"])


def status_of(code, output):
    found = measure(Ending("exited", code, 0.1, output), ANSWER, Formula.from_clauses(CLAUSES), Limits(1, 99))
    assert found.verified <= (found.status == "SAT")
    assert (
        bool(found.failure) == bool(found.detail) == (found.status == "FAILED") and found.detail.isprintable()
    )
    return found.status


@given(st.integers(-15, 30), st.lists(WORDS | st.binary(max_size=3)).map(b"".join))
def test_any_output_is_an_answer_or_a_failure_with_a_cause(code, output):
    assert status_of(code, output) in {10: ("SAT", "FAILED"), 20: ("UNSAT",)}.get(code, ("FAILED",))


@given(st.lists(st.integers(-3, 3).filter(bool), min_size=1))
def test_model_passes_only_if_it_is_one(model):
    sound = all(set(clause) & set(model) for clause in CLAUSES) and not any(-each in model for each in model)
    assert status_of(10, f"v {' '.join(map(str, model))} 0\n".encode()) == ("SAT" if sound else "FAILED")


def ended(output, code=0, cause="exited"):
    """The run of a solver that is given as a command line, under a cap of 5 s."""
    answer = describe_command_line("./run {file}").answer
    return measure(
        Ending(cause, code, 0.1, output.encode()), answer, Formula.from_clauses(CLAUSES), Limits(5, 99)
    )


MODELS = st.tuples(*(st.sampled_from([variable, -variable]) for variable in (1, 2, 3)))


@given(st.lists(MODELS, min_size=1, max_size=4), st.sampled_from(["", "s UNSATISFIABLE\n"]))
def test_several_models_pass_only_if_each_is_one(models, end):
    found = ended("".join(f"s SATISFIABLE\nv {a} {b}\nv {c} 0\n" for a, b, c in models) + end)
    sound = all(set(clause) & set(model) for clause in CLAUSES for model in models)
    assert (found.status, found.failure) == (("SAT", "") if sound else ("FAILED", "wrong model"))


def test_one_model_may_end_each_of_its_lines_with_zero():
    assert ended("v 1 0\nv -2 0\nv 3 0\n", 10).verified


@pytest.mark.parametrize(
    "line",
    [
        "Result for ParamILS: {}, 0.1, -1, -1, 7, status=none",
        "  Final Result for SMAC:{},0.1,0,0,7\r",
        "result of this wrapper: {}",
        'Result of this algorithm run: {{"cost": 1, "status": "{}"}}',
        "Result for SMAC3v2: cost=1,2;status={};runtime=0.1",
    ],
)
@pytest.mark.parametrize(
    ("word", "status", "failure"),
    [
        ("SAT", "SAT", ""),
        ("unsatisfiable", "UNSAT", ""),
        ("SUCCESS", "SUCCESS", ""),
        ("TIMEOUT", "UNKNOWN", ""),
        ("CRASHED", "FAILED", "crash"),
        ("MEMOUT", "FAILED", "out of memory"),
        ("WRONG ANSWER", "FAILED", "wrong answer"),
        ("RUNNING", "FAILED", "no answer"),
    ],
)
def test_a_wrappers_status_is_honoured_in_each_form(line, word, status, failure):
    found = ended(f"c started\n{line.format(word)}\n")
    assert (found.status, found.failure) == (status, failure)
    assert (found.cost, found.seconds) == (5 if status == "UNKNOWN" else 0.1, 0.1)


def test_a_wrapper_overrules_its_solver_but_success_keeps_the_answer():
    assert ended("s SATISFIABLE\nResult for SMAC: CRASHED, 0, 0, 0, 7", 10).failure == "crash"
    assert ended("s UNSATISFIABLE\nResult for SMAC: SUCCESS, 0, 0, 0, 7").status == "UNSAT"
    assert ended("v 1 2 3 0\nResult for SMAC: SAT, 0, 0, 0, 7").failure == "wrong model"


def test_abort_stops_the_command_unless_the_wrapper_was_being_stopped():
    line = "Result for ParamILS: ABORT, 0, 0, 0, 7, no licence"
    assert ended(line, cause="capped").status == "UNKNOWN"
    with pytest.raises(InputError, match=r"ABORT.*no licence"):
        ended(line)


@pytest.mark.parametrize(
    ("output", "code", "status"),
    [
        ("s UNKNOWN\n", 0, "UNKNOWN"),
        ("", 124, "UNKNOWN"),
        ("s UNKNOWN\n", -11, "FAILED"),
        ("s UNKNOWN\n", 1, "FAILED"),
        ("c out of memory\ns UNKNOWN\n", 0, "FAILED"),
    ],
)
def test_a_solver_that_gives_up_is_unsolved_and_one_that_breaks_has_failed(output, code, status):
    assert ended(output, code).status == status
