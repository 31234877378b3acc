from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from studies.engine.scenario import make_instances
from tuner.families.split import spread_split


@given(st.integers(1, 15), st.integers(0, 999))
def test_one_of_every_three_in_order_of_size_is_held_out(thirds, seed):
    instances = [replace(each, literals=int(each.name)) for each in make_instances(3 * thirds)]
    split = spread_split(instances, (), (), seed)
    assert sorted(int(each.name) // 3 for each in split.test) == list(range(thirds))


@given(st.lists(st.integers(0, 8), min_size=2).filter(lambda groups: len(set(groups)) > 1), st.data())
def test_groups_are_never_parted_and_earlier_sides_are_kept(groups, data):
    instances = [
        replace(each, group=f"g{group}")
        for each, group in zip(make_instances(len(groups)), groups, strict=True)
    ]
    units = sorted({each.unit for each in instances})
    train = data.draw(st.sets(st.sampled_from(units[1:])))
    test = data.draw(st.sets(st.sampled_from(units[:-1]))) - train
    split = spread_split(instances, train, test, data.draw(st.integers(0, 99)))
    trained, tested = ({each.unit for each in side} for side in (split.train, split.test))
    assert trained and tested and not trained & tested and len(split.train + split.test) == len(instances)
    assert train <= trained and test <= tested
