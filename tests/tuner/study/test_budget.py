from hypothesis import given
from hypothesis import strategies as st

from tuner.study.budget import Budget, share_out


@given(st.floats(1, 1e6), st.floats(0, 0.9), st.floats(0, 1e6), st.integers(1, 1000))
def test_phases_come_in_order_and_the_search_gets_over_two_thirds_of_the_time(
    time, used, run_seconds, workers
):
    ends = share_out(used * time, time, run_seconds, workers)
    assert ends.start + 0.7 * (time - ends.start) < ends.search < ends.test < ends.end < time


def test_more_trials_extend_a_study_that_left_its_time_unused():
    assert not Budget(100, 600).is_used(Budget(10, 600), trials=10, seconds=20)
    assert Budget(100, 600).is_used(Budget(10, 600), trials=7, seconds=598)
