import random

import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.policies import load_space, with_fixed_preprocessing
from solver import InputError, Policy
from solver.policies.parameters import KINDS
from solver.policies.preprocessing import KEYS as PREPROCESSING_KEYS


def drawn(space, count):
    source = random.Random(1)
    return [space.point(lambda name, dimension: dimension.draw(source)) for _ in range(count)]


def space_of(tmp_path, body, encoding="utf-8"):
    path = tmp_path / "space.toml"
    path.write_text(body, encoding=encoding)
    return load_space(path)


def test_default_space_covers_every_kind_with_wide_ranges():
    space = load_space("default")
    policies = [Policy.parse(space.render(point)) for point in drawn(space, 3000)]
    units = [policy.values["unit"] for policy in policies if policy.kind == "luby"]
    decays = [policy.values["decay"] for policy in policies]
    assert {policy.kind for policy in policies} == set(KINDS) - {"list", "rule"}
    assert min(units) == 1 and max(units) > 4000
    assert min(decays) < 0.61 and max(decays) > 0.98
    assert {"modern", "tinisat", "local-search"} <= space.starts.keys()
    assert all(space.locate(name) for name in ("luby-1-star", "picosat", "cold-restart", "ml-restart"))


def test_classic_space_holds_only_the_classic_keys():
    keys = {dimension.key for dimension in load_space("classic").dimensions.values()}
    assert keys == {"kind", "unit", "factor", "inner", "outer", "scope", "d", "min", "decay"}


@pytest.mark.parametrize("name", ["default", "classic"])
def test_a_policy_leads_back_to_its_point(name):
    space = load_space(name)
    assert space.locate("minisat-2.2") is not None
    for point in drawn(space, 200):
        assert space.locate(space.render(point)) == point


def test_version_1_space_still_opens():
    space = load_space(ROOT / "tests/fixtures/space-v1.toml")
    assert (
        space.render(space.starts["luby:unit=8,decay=0.8,phase=target"])
        == "luby:unit=8,decay=0.8,phase=target"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_space_reads_the_same_however_it_was_saved(tmp_path, encoding):
    body = "version = 1\n[parameters]\nunit = { low = 1, high = 9 }\n"
    assert (
        space_of(tmp_path, body.replace("\n", "\r\n"), encoding).fingerprint
        == space_of(tmp_path, body).fingerprint
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("unti = { low = 1, high = 9 }", 'parameters.unti: .*Did you mean "unit"'),
        ("unit = { low = 1, hihg = 9 }", 'parameters.unit.hihg: .*Did you mean "high"'),
        ("unit = { low = 9, high = 1 }", "parameters.unit: .*low no greater than high"),
        ("unit = { low = 0, high = 9 }", "parameters.unit: unit must be a whole number from 1"),
        ("decay = { low = 0.5, high = 1.0 }", "parameters.decay: decay must be"),
        ("d = { low = 0, high = 9, log = true }", "range above 0"),
        ('kind = { choices = ["lubby"] }', 'Did you mean "luby"'),
        ('unit = { value = 3, when = { kind = "luby" } }', "parameters.unit.when: .*declared above"),
        ('kind = { choices = ["luby", "none"] }\nunit = { low = 1, high = 9 }', 'none has no key "unit"'),
        ("d = { low = 0, high = 9 }", "d needs scope=local"),
        ("unit = {", "not valid TOML: .*line 3"),
        ("", "nothing to tune"),
    ],
)
def test_bad_space_names_the_file_the_place_and_the_cause(tmp_path, line, message):
    with pytest.raises(InputError, match=f"space.toml.*{message}"):
        space_of(tmp_path, f"version = 1\n[parameters]\n{line}\n")


def test_newer_space_is_refused(tmp_path):
    with pytest.raises(InputError, match="newer"):
        space_of(tmp_path, "version = 2\n")


VALUES = st.sampled_from(
    ["0", "1", "-3", "0.5", "1e400", "nan", "true", '"luby"', "[]", '[1, "x"]', "{}", "9" * 400]
)
KEYS = st.sampled_from(["low", "high", "log", "choices", "value", "when", "key"])
TABLES = st.dictionaries(KEYS, VALUES, max_size=3).map(
    lambda pairs: ", ".join(map(" = ".join, pairs.items()))
)


@given(st.dictionaries(st.sampled_from(["kind", "unit", "decay", "scope", "d", "x"]), TABLES, max_size=2))
def test_any_space_opens_or_is_refused_clearly(tmp_path_factory, tables):
    body = "version = 1\n[parameters]\n" + "".join(
        f"{name} = {{ {table} }}\n" for name, table in tables.items()
    )
    try:
        space = space_of(tmp_path_factory.getbasetemp(), body)
    except InputError as error:
        assert "space.toml" in str(error)
    else:
        assert all(Policy.parse(space.render(point)) for point in drawn(space, 5))


@given(space=st.just(load_space("default")), seed=st.integers(0, 1000))
def test_a_step_from_any_point_stays_in_the_space_and_keeps_its_choices(space, seed):
    source = random.Random(seed)
    point = space.point(lambda _, dimension: dimension.draw(source))
    moved = space.point(lambda name, dimension: dimension.near(point[name], source))
    assert moved.keys() == point.keys() and all(space.dimensions[name].holds(moved[name]) for name in moved)
    assert all(moved[name] == value for name, value in point.items() if space.dimensions[name].options)


def space_with(tmp_path, start, parameters):
    lines = (ROOT / "search_spaces/default.toml").read_text().splitlines()
    others = [
        each for each in lines if " = {" in each and not each.startswith(("preprocess", *PREPROCESSING_KEYS))
    ]
    text = "\n".join(["version = 1", f'starts = ["{start}"]', "[parameters]", *parameters, *others])
    (path := tmp_path / "space.toml").write_text(text)
    return load_space(path)


SWITCHES = ["symmetry = { choices = [0, 1] }", "add_variables = { choices = [0, 1] }"]


@pytest.mark.parametrize(
    ("start", "parameters", "policy"),
    [
        ("modern:decay=0.8", [], "modern:decay=0.8,preprocess=on,subsume=1"),
        ("modern", ['preprocess = { choices = ["lazy", "off"] }'], "modern:subsume=1"),
        ("modern-reencoded", SWITCHES, "modern-reencoded:preprocess=on,subsume=1"),
    ],
)
def test_a_preset_as_a_start_keeps_all_that_the_space_offers(tmp_path, start, parameters, policy):
    space = space_with(tmp_path, start, parameters)
    assert space.render(space.starts[start]) == str(Policy.parse(policy))


def test_a_start_is_refused_where_the_space_lacks_its_technique(tmp_path):
    with pytest.raises(InputError, match="lies outside"):
        space_with(tmp_path, "modern-reencoded", [])


def test_with_fixed_preprocessing_no_two_points_differ_in_it():
    space = with_fixed_preprocessing(load_space("default"))
    assert len({Policy.parse(space.render(point)).preprocessing for point in drawn(space, 50)}) == 1
    assert space.locate("modern-reencoded") == space.locate("modern:preprocess=off") == space.starts["modern"]
    assert "modern-reencoded" not in space.starts
