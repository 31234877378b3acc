import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from tuner.evaluation.sweeps import KeyScale, read_sweep

SCALES = {"unit": KeyScale(True, True), "decay": KeyScale(False), "step": KeyScale(False, True)}


def sweep(text):
    return read_sweep(text, lambda key: SCALES.get(key, KeyScale()))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("luby:unit=1..1024", "1 2 4 8 16 32 64 128 256 512 1024"),
        ("luby:unit=1..100/3", "1 10 100"),
        ("luby:unit=1..3/50", "1 2 3"),
        ("luby:unit=5|1..4/3", "5 1 2 4"),
        ("luby:decay=0.7..0.95", "0.7 0.75 0.8 0.85 0.9 0.95"),
        ("luby:decay=0.999..0.9992/3", "0.999 0.9991 0.9992"),
        ("arithmetic:step=0..2/5", "0 0.5 1 1.5 2"),
        ("-no-luby -rfirst=-10..10/3 -x", "-10 0 10"),
    ],
)
def test_range_and_list_give_these_values(text, values):
    assert sweep(text).axes[0].values == values.split()


def test_grid_has_every_combination_and_keeps_the_other_keys():
    assert list(sweep("luby:unit=1|2,d=3,scope=a|b").points) == [
        f"luby:unit={unit},d=3,scope={scope}" for unit in "12" for scope in "ab"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit=9..1", "the lower one first"),
        ("unit=a..b", "two numbers"),
        ("unit=1..inf", "two numbers"),
        ("unit=1..9/1", "count of 2 or more"),
        ("unit=1|", "empty value"),
        ("decay=0..1/999999999", "the limit is 1,000"),
        ("decay=0..1/100,step=1..9/100,x=0.0..1/100", "1,000,000 policies"),
    ],
)
def test_bad_or_absurd_sweep_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        sweep(text)


@given(
    st.sampled_from(["unit", "decay", "step"]), st.integers(0, 999), st.integers(1, 9999), st.integers(2, 30)
)
def test_values_rise_from_one_end_to_the_other(key, low, width, count):
    values = list(map(float, sweep(f"{key}={low}..{low + width}/{count}").axes[0].values))
    assert values == sorted(set(values)) and (values[0], values[-1]) == (low, low + width)
    assert len(values) == count or (key == "unit" and len(values) < count)


@given(st.text("unit=.|/,:-1e9 ", max_size=16))
def test_any_text_is_a_sweep_or_a_clear_error(text):
    try:
        assert sweep(f"unit={text}").points
    except InputError as error:
        assert text in str(error)
