import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.model import Model
from solver.numbering import Numbering


def numbering_of(numbers):
    return Numbering(np.array(numbers, np.int32))


@given(st.lists(st.integers(1, 10**8), min_size=1, unique=True), st.data())
def test_a_literal_keeps_its_meaning_in_every_numbering_that_has_it(numbers, data):
    whole = numbering_of(numbers)
    kept = data.draw(st.lists(st.integers(0, len(numbers) - 1), min_size=1, unique=True))
    part = whole.keeping(np.array(kept))
    literal = numbers[data.draw(st.sampled_from(kept))] * data.draw(st.sampled_from([1, -1]))
    assert whole.variables_of(part).tolist() == kept
    for numbering in (whole, part):
        loaded, end = numbering.to_kernel(np.array([literal, 0], np.int32)).tolist()
        code = 2 * (abs(loaded) - 1) + (loaded < 0)
        assert (numbering.to_input(np.array([code], np.uint32)).tolist(), end) == ([literal], 0)


def test_a_variable_that_is_gone_is_never_taken_for_its_neighbour():
    with pytest.raises(ValueError, match="lacks"):
        numbering_of([2, 9]).to_kernel(np.array([-5, 0], np.int32))


@given(st.lists(st.booleans(), max_size=20))
def test_a_model_reads_like_its_list(truth):
    expected = [variable if true else -variable for variable, true in enumerate(truth, start=1)]
    model = Model(len(truth), np.array([literal for literal in expected if literal > 0], np.int32))
    assert model.tolist() == list(model) == model[:] == expected
    assert all(literal in model and -literal not in model for literal in expected)
