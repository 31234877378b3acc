from hypothesis import given
from hypothesis import strategies as st

from tuner.study.budget import Budget, share_out


@given(st.floats(1, 1e6), st.floats(0, 0.9), st.floats(0, 1e6), st.integers(1, 1000), st.integers(3, 9))
def test_phases_come_in_order_and_each_gets_time(time, used, run_seconds, workers, tested):
    ends = share_out(used * time, time, run_seconds, workers, tested)
    assert ends.start + 0.2 * (time - ends.start) < ends.search < ends.choice < ends.test < ends.end < time


def test_search_gets_most_of_a_large_budget_and_the_test_most_of_a_small_one():
    large, small = (share_out(0, time, 1, 2, 6) for time in (3600, 12))
    assert large.search > 0.6 * 3600 and small.test - small.choice > max(
        small.search, small.choice - small.search
    )


def test_more_trials_extend_a_study_that_left_its_time_unused():
    assert not Budget(100, 600).is_used(Budget(10, 600), trials=10, seconds=20)
    assert Budget(100, 600).is_used(Budget(10, 600), trials=7, seconds=598)
