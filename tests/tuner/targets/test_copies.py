import gzip
import pickle

from helpers import random_ksat
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Formula
from solver.io.dimacs import read
from tuner.support.comments import with_comments
from tuner.targets.copies import Copy

CLAUSES = st.lists(st.lists(st.integers(-12, 12).filter(bool), max_size=4), max_size=40)


def text_of(copy, seed):
    with copy.file_for(seed) as path:
        return path.read_text()


def first_appearances(clauses):
    return list(dict.fromkeys(abs(literal) for clause in clauses for literal in clause))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(CLAUSES, st.lists(st.sampled_from([1, -2]), max_size=2), st.booleans(), st.integers(0, 9))
def test_a_runs_file_has_the_same_clauses_and_order_of_variables(clauses, cube, shuffled, seed):
    copy = Copy(Formula.from_clauses(clauses, variables=12), shuffled).restricted(cube)
    header, *lines = text_of(copy, seed).splitlines()
    written = [list(map(int, line.split()[:-1])) for line in lines]
    expected = clauses + [[literal] for literal in cube]
    assert header == f"p cnf 12 {len(expected)}" and sorted(map(sorted, written)) == sorted(
        map(sorted, expected)
    )
    assert first_appearances(written) == first_appearances(expected)
    assert shuffled or written == expected


def test_a_seed_decides_the_order_and_its_file_is_removed():
    copy = Copy(Formula.from_clauses(random_ksat(0, 100)), shuffled=True)
    assert len({text_of(copy, seed) for seed in (*range(20), 0)}) == 20
    with copy.file_for(0) as path:
        assert path.exists()
    assert not path.exists()


def test_comments_reach_every_copy_even_on_another_machine(tmp_path):
    path = tmp_path / "f.cnf.gz"
    path.write_bytes(gzip.compress(b"c ind 1 2 0\r\np cnf 2 1\r\n1 -2 0\r\nc p weight 1 0.5 0"))
    sent = pickle.dumps(with_comments(read(path), path))
    path.unlink()
    copy = Copy(pickle.loads(sent))
    assert text_of(copy, 0) == "c ind 1 2 0\np cnf 2 1\nc p weight 1 0.5 0\n1 -2 0\n"
    assert text_of(copy.restricted([2]), 0) == "c ind 1 2 0\np cnf 2 2\nc p weight 1 0.5 0\n1 -2 0\n2 0\n"


def test_a_comment_that_reads_as_an_option_moves_below_the_header(tmp_path):
    (path := tmp_path / "f.cnf").write_text("c --restart=0\nc ------\nc by gen --seed=1\np cnf 1 1\n1 0\n")
    copy = Copy(with_comments(read(path), path))
    assert text_of(copy, 0) == "c ------\np cnf 1 1\nc --restart=0\nc by gen --seed=1\n1 0\n"
