import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from search_spaces.expressions import parse_expression
from search_spaces.limits import MAX_CHARACTERS, MAX_NESTING

POINT = {"n": 4, "x": 0.5, "mode": "luby", "level": "2", "on": True, "a-b": 1}


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("n == 4 || n == 5 && x > 1", True),
        ("(n == 4 | n == 5) & x > 1", False),
        ("!n > 5", True),
        ("2 + n * x ^ 2 == 3 && -2 ^ 2 == -4 && n %% 3 == 1", True),
        ("n %in% 1:4 && mode %in% c('luby', \"none\") && level %in% c(1, 2)", True),
        ("as.numeric(level) < max(n, 1) && `a-b` == 1", True),
        ("on && on == TRUE", True),
        ("n / 0 > 1", False),
        # An inactive parameter is R's NA.
        ("off != 1", False),
        ("!(off == 1)", False),
        ("off == 1 || n == 4", True),
        ("!(off %in% c(1)) && is.na(off)", True),
        ("!(off == 1 && n == 5)", True),
        ("!!n && !!!(n - 1 - 3)", True),
        ("n %in% c(9, -1e15:1e15) && !(x %in% 0:1e15) && level %in% 2:3 && !(mode %in% 1:2)", True),
    ],
)
def test_expression_means_what_it_does_in_r(text, holds):
    assert parse_expression(text).holds(POINT) == holds


PIECES = [*POINT, "1", "1e999", "'a'", "c(", "log(", "is.na(", "%in%", "==", *"()-^:,&|!<*/"]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map(" ".join))
def test_any_text_is_refused_or_means_the_same_in_parentheses_and_never_holds_with_its_negation(text):
    try:
        holds = parse_expression(text).holds(POINT)
    except ValueError:
        return
    assert parse_expression(f"({text})").holds(POINT) is holds
    assert not (holds and parse_expression(f"!({text})").holds(POINT))


@given(st.integers(-9, 9), st.integers(0, 9), st.integers(-40, 40))
def test_a_sequence_holds_what_its_list_would(first, length, halves):
    expression = parse_expression(f"x %in% {first}:{first + length}")
    assert expression.holds({"x": halves / 2}) == (halves / 2 in range(first, first + length + 1))


@pytest.mark.parametrize(
    ("opening", "closing"),
    [("(", ")"), ("abs(", ")"), ("1^", ""), ("-", ""), ("(n || n && !0 + 1 * ", " > 9)")],
)
def test_nesting_works_up_to_its_limit_and_is_refused_past_it(opening, closing):
    assert parse_expression(opening * MAX_NESTING + "n" + closing * MAX_NESTING).holds(POINT)
    with pytest.raises(ValueError, match="limit of 100 levels"):
        parse_expression(opening * (MAX_NESTING + 1) + "n" + closing * (MAX_NESTING + 1))


@pytest.mark.parametrize("link", ["n + ", "1 * ", "n &&", "!!!!"])
def test_length_works_up_to_its_limit_and_is_refused_past_it(link):
    assert parse_expression(link * (MAX_CHARACTERS // 4 - 1) + "n").holds(POINT)
    with pytest.raises(ValueError, match="limit of 100,000 characters"):
        parse_expression(link * (MAX_CHARACTERS // 4) + "n")
