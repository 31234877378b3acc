"""Reading DIMACS: layouts, irregular files, errors and limits."""

import io
import re
import tracemalloc
import warnings
from contextlib import suppress

import pytest
from helpers import SHARED, clauses_of, is_model, needs_shared, shared_table
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula, FormulaWarning, InputError, read_dimacs, solve
from solver.io.dimacs import read, write_dimacs
from solver.io.limits import MAX_CLAUSES, MAX_VARIABLES
from solver.io.streams import CHUNK

CASES = shared_table("dimacs-cases/expected.tsv")
CAUSES = ("cut short", "empty", "MaxSAT", "QBF", "XOR", "LFS", "not DIMACS", "line 1", "line 3", "limit")


def parse(data: bytes) -> Formula:
    return read(io.BytesIO(data))


@needs_shared
@pytest.mark.parametrize("case", [c for c in CASES if c["result"] != "ERROR"], ids=lambda c: c["file"])
def test_shared_case_gives_its_answer_and_warns_only_if_irregular(case):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        formula = read_dimacs(SHARED / "dimacs-cases" / case["file"])
    result = solve(formula)
    assert result.status == case["result"]
    assert any(warning.category is FormulaWarning for warning in caught) == case["note"].startswith("warn")
    if result.status == "SAT":
        assert len(result.model) == formula.variables
        assert is_model(result.model, clauses_of(formula))


@needs_shared
@pytest.mark.parametrize("case", [c for c in CASES if c["result"] == "ERROR"], ids=lambda c: c["file"])
def test_shared_case_is_refused_with_its_file_and_cause(case):
    with pytest.raises(InputError) as error:
        read_dimacs(SHARED / "dimacs-cases" / case["file"])
    _, name, message = str(error.value).partition(case["file"])
    assert name
    assert all(cause in message for cause in CAUSES if cause in case["note"])


@pytest.mark.parametrize(
    "text",
    [
        b"p cnf 3 2\n1 -2 0\n3 0",
        b"  P\tCNF  3   2  \r\n\r\n\t1\n-2\n0 3 0\n",
        b"p cnf 3 2 1 -2 0 3 0\n",
        b"c p cnf 9 9\np cnf 3 2\n1\nc 7 0\n-2 0 c 8 0\nC \xff\x00\n3 0\nc",
        b"p cnf 3 2\n+1 -02 0\n003 0\n",
        b"p cnf 3 2\n1 -2 0\n3 0\n%\n0\n\n",
        b"p cnf 3 2\r\n1 -2 0\r\n3 0\r\n%\r\n0\r\nc end\r\n",
        b"p cnf 3 2\r\n1 -2 0\r\n3 0\r\n\x1a",
        b"p cnf 3 2\r\n1 -2 0\r\n3 0\x1a",
    ],
)
def test_layout_does_not_change_the_clauses(text):
    formula = parse(text)
    assert (clauses_of(formula), formula.variables, formula.warnings) == ([[1, -2], [3]], 3, ())


@pytest.mark.parametrize(
    ("text", "clauses", "warning"),
    [
        (b"1 0\n-2 0\n", [[1], [-2]], "no .* header"),
        (b"p cnf 2 1\n1 0\n-2 0\n", [[1], [-2]], "1 clauses, but the file has 2"),
        (b"p cnf 2 7\n1 0\n-2 0\n", [[1], [-2]], "7 clauses, but the file has 2.*cut short"),
        (b"p cnf 1 2\n1 0\n-2 0\n", [[1], [-2]], "variable 2 is used"),
        (b"p cnf 2 2\n1 0\n-2", [[1], [-2]], "no closing 0"),
        (b"p cnf 1 1\n1 0\n0\n", [[1], []], "stray 0"),
    ],
)
def test_irregular_file_is_read_with_a_warning(text, clauses, warning):
    with pytest.warns(FormulaWarning, match=warning):
        assert clauses_of(read_dimacs(io.BytesIO(text))) == clauses


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (b"c\np cnf 3 2\n1 0\nx1 2 0\n", 4, "XOR"),
        (b"c\np wcnf 3 2 9\n", 2, "MaxSAT"),
        (b"c\nh 1 2 0\n", 2, "MaxSAT"),
        (b"p cnf 2 1\ne 1 2 0\n", 2, "QBF"),
        (b"p inccnf\np inccnf\n", 2, "a second header"),
        (b"p knf 2 1\n", 1, "cardinality"),
        (b"p cnf 2\n", 1, "expected the header"),
        (b"p cnf -2 1\n", 1, "expected the header"),
        (b"p cnf 2 1 5\n1 0\n", 1, "third number"),
        (b"p cnf 2 1\n1 0\np cnf 2 1\n", 3, "second header"),
        (b"1 0\np cnf 2 1\n", 2, "before the clauses"),
        (b"p cnf 2 1\n\n1 2.5 0\n", 3, '"2.5"'),
        (b"p cnf 2 1\n1 - 2 0\n", 2, '"-"'),
        (b"p cnf 2 1\n1 -0\n", 2, '"-0"'),
        (b"p cnf 2 1\n1-2 0\n", 2, '"1-2"'),
        (b"p cnf 2 3\n1 0\n1 2\n", 3, "cut short"),
        (b"p cnf 2 2\n1 0\n%\n2 0\n", 4, "after the"),
        (b"\n<html>\n", 2, "not DIMACS"),
    ],
)
def test_error_names_the_file_the_line_and_the_cause(tmp_path, text, line, cause, ending):
    path = tmp_path / "bad.cnf"
    path.write_bytes(text.replace(b"\n", ending))
    with pytest.raises(InputError, match=rf"bad\.cnf, line {line}: .*{re.escape(cause)}"):
        read_dimacs(path)


@pytest.mark.parametrize(("text", "cause"), [(b"", "empty"), (b" \n\t", "empty"), (b"c\n", "only comments")])
def test_file_without_a_formula_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(("name", "cause"), [("missing.cnf", "no such file"), (".", "directory|denied")])
def test_path_that_cannot_be_read_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_dimacs(tmp_path / name)


def test_chunk_boundary_may_fall_anywhere():
    text = b"p cnf 1234 2\r\nc 5 0\r\n-1234 56 0\r\n7 0\r\n%\r\n0\r\n"
    for offset in range(len(text) + 1):
        formula = parse(b"c" + b"x" * (CHUNK - offset - 2) + b"\n" + text)
        assert (clauses_of(formula), formula.warnings) == ([[-1234, 56], [7]], ()), offset


@pytest.mark.parametrize("filler", [b"1 0 ", b"1234"])
def test_comment_longer_than_a_chunk_holds_no_clause(filler):
    assert clauses_of(parse(b"p cnf 2 1\nc " + filler * CHUNK + b"\n2 0\n")) == [[2]]


@pytest.mark.parametrize("shift", range(3))
def test_line_longer_than_a_chunk_keeps_its_literals_whole(shift):
    count = CHUNK // 3
    formula = parse(b"p cnf 12345 %d\n" % count + b" " * shift + b"-12345 0 " * count)
    assert formula.literals.tolist() == [-12345, 0] * count


def test_lines_are_counted_across_chunks():
    with pytest.raises(InputError, match=f"line {CHUNK + 1}:"):
        parse(b"1 0\n" * CHUNK + b"oops\n")


@pytest.mark.parametrize(
    "text",
    [
        f"p cnf {MAX_VARIABLES + 1} 1\n1 0\n",
        "p cnf 2000000000 1\n1 0\n",
        f"p cnf 1 {MAX_CLAUSES + 1}\n1 0\n",
        *(f"p cnf 1 1\n{n} 0\n" for n in (MAX_VARIABLES + 1, -(2**31), 2**32 - 1, 2**64 + 1, 10**60)),
    ],
)
def test_input_past_a_limit_is_refused_without_allocating_for_it(text):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="past the limit"):
            parse(text.encode())
        assert tracemalloc.get_traced_memory()[1] < 16 * CHUNK
    finally:
        tracemalloc.stop()


def test_input_at_the_limits_is_read():
    formula = parse(f"p cnf {MAX_VARIABLES} {MAX_CLAUSES}\n-{MAX_VARIABLES} 0\n".encode())
    assert clauses_of(formula) == [[-MAX_VARIABLES]]


@pytest.mark.parametrize("limit", ["solver.io.dimacs.MAX_CLAUSES", "solver.io.streams.MAX_BYTES"])
def test_reading_stops_as_soon_as_a_limit_is_passed(monkeypatch, limit):
    monkeypatch.setattr(limit, 1000)
    stream = io.BytesIO(b"1 0\n" * 2 * CHUNK)
    with pytest.raises(InputError, match="past the limit"):
        read(stream)
    assert stream.tell() <= 2 * CHUNK


PIECES = [
    *(b"p cnf ", b"p", b"c", b"x", b"%", b"\x1a", b"-", b"+", b"0", b"1", b"23", b"9" * 12, b" 0\n"),
    *(b" ", b"\n", b"\r", b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0", b"\x85"),
]


@settings(max_examples=500)
@given(st.binary() | st.lists(st.sampled_from(PIECES), max_size=20).map(b"".join))
def test_any_bytes_give_a_consistent_formula_or_an_input_error(data):
    with suppress(InputError):
        formula = parse(data)
        literals = formula.literals.tolist()
        assert literals.count(0) == formula.clauses
        assert literals[-1:] in ([], [0])
        assert max(map(abs, literals), default=0) <= formula.variables <= MAX_VARIABLES


@given(
    st.lists(st.lists(st.integers(-MAX_VARIABLES, MAX_VARIABLES).filter(bool), max_size=6), max_size=8),
    st.lists(st.text(), max_size=2),
)
def test_what_is_written_reads_back_the_same(clauses, comments):
    written, file = Formula.from_clauses(clauses), io.BytesIO()
    write_dimacs(written, file, comments)
    formula = parse(file.getvalue())
    assert (clauses_of(formula), formula.warnings) == (clauses, ())
    assert (formula.variables, formula.digest) == (written.variables, written.digest)


@pytest.mark.parametrize("clause", [[0], [1.0], [True], ["1"], [MAX_VARIABLES + 1], 3])
def test_list_with_a_bad_clause_is_refused_with_its_number(clause):
    with pytest.raises(InputError, match="clause 2"):
        Formula.from_clauses([[1], clause])
