import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tuner.families.loading import load_family
from tuner.families.split import spread_split
from tuner.families.twins import grouped, twins_of


def clauses_of(seed, count=200, variables=60):
    source = random.Random(seed)
    return [
        [source.choice((-1, 1)) * each for each in source.sample(range(1, variables + 1), 3)]
        for _ in range(count)
    ]


def family_of(folder, formulas):
    for name, clauses in formulas.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
        (folder / name).write_text("\n".join([f"p cnf 60 {len(clauses)}", *lines]) + "\n")
    return load_family(folder, sketched=True)


def groups_of(folder, formulas, pattern=None):
    [family] = grouped([family_of(folder, formulas)], pattern)
    units = {each.unit for each in family.instances}
    groups = (sorted(each.name for each in family.instances if each.unit == unit) for unit in units)
    return sorted(group for group in groups if len(group) > 1)


OTHERS = {f"{name}.cnf": clauses_of(name) for name in ("gray", "lfsr", "mutex", "ring", "uart")}


@pytest.mark.parametrize(
    "names",
    [
        ["alu-k20.cnf", "alu-k9.cnf"],
        ["k20-alu2.cnf", "k40-alu2.cnf"],
        ["depth_10/alu.cnf", "depth_20/alu.cnf"],
        ["alu.unwind5.cnf", "alu.unwind7.dimacs"],
    ],
)
def test_names_that_differ_only_in_a_depth_are_twins(tmp_path, names):
    assert groups_of(tmp_path, OTHERS | {name: clauses_of(name) for name in names}) == [names]


def test_a_series_is_one_design_if_it_grows_with_its_number_and_not_if_it_is_merely_numbered(tmp_path):
    growing = {f"barrel{n}.cnf": clauses_of(n, 20 * n) for n in (8, 9, 10)}
    numbered = {f"uf60-{n}.cnf": clauses_of(-n) for n in range(1, 4)}
    assert groups_of(tmp_path, growing | numbered) == [sorted(growing)]


def test_a_family_of_one_design_is_not_one_group(tmp_path):
    formulas = {f"alu-k{n}.cnf": clauses_of(0, 100 + n) for n in range(8)}
    assert groups_of(tmp_path, formulas | {"stray.cnf": clauses_of(1)}) == []


def test_an_encoding_that_all_share_makes_no_twins(tmp_path):
    formulas = {f"puzzle-{name}.cnf": clauses_of("rules", 900) + clauses_of(name, 60) for name in "abcdef"}
    assert groups_of(tmp_path, formulas) == []


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_a_shuffled_or_slightly_longer_copy_is_a_twin_under_any_name_and_stays_on_its_side(
    tmp_path_factory, seed, shuffled
):
    source, clauses = random.Random(seed), clauses_of(seed)
    copy = clauses + clauses_of(seed + 1, 20)
    if shuffled:
        numbers = [source.choice((-1, 1)) * each for each in source.sample(range(1, 61), 60)]
        copy = [[numbers[abs(each) - 1] * (each // abs(each)) for each in clause] for clause in clauses]
    source.shuffle(copy)
    folder = tmp_path_factory.mktemp("family")
    assert groups_of(folder, OTHERS | {"a.cnf": clauses, "z.cnf": copy}) == [["a.cnf", "z.cnf"]]
    [family] = grouped([load_family(folder, sketched=True)], None)
    held_out = {each.name for each in spread_split(family.instances, (), (), seed).test}
    assert ("a.cnf" in held_out) == ("z.cnf" in held_out)


def test_a_pattern_overrules_what_would_be_found(tmp_path):
    formulas = {name: clauses_of(name) for name in ("a-k1.cnf", "a-k2.cnf", "b-k1.cnf", "b-k2.cnf")}
    assert groups_of(tmp_path, formulas, r"k\d") == [["a-k1.cnf", "b-k1.cnf"], ["a-k2.cnf", "b-k2.cnf"]]


def test_twins_are_found_across_a_family_and_its_test_set(tmp_path):
    family = family_of(tmp_path / "train", OTHERS | {"alu-k1.cnf": clauses_of(1)})
    family, test = grouped([family, family_of(tmp_path / "test", {"alu-k2.cnf": clauses_of(2)})], None)
    assert [each.name for each in family.instances if each.unit == test.instances[0].unit] == ["alu-k1.cnf"]


def test_a_name_that_a_start_was_tuned_on_marks_its_twins_but_not_its_whole_series(tmp_path):
    names = ["alu-k2.cnf", "fifo-k2.cnf", "prog_5.cnf", "uf60-1.cnf", "uf60-2.cnf"]
    [family] = grouped([family_of(tmp_path, {name: clauses_of(name) for name in names})], None)
    units = twins_of(["alu-k1.cnf", "prog_4.cnf", "uf60-3.cnf"], family.instances, None)
    assert [each.name for each in family.instances if each.unit in units] == ["alu-k2.cnf", "prog_5.cnf"]
