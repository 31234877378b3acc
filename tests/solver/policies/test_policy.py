"""Inline specs and policy files."""

import json

import pytest
from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

from solver import InputError, Policy
from solver.policies.parameters import KINDS, parameters_of
from solver.policies.policy_file import VERSION, document


def values_of(parameter):
    if parameter.name in ("intervals", "code"):
        return st.from_regex(
            {"intervals": r"[1-9][0-9]?(/[1-9]){0,3}", "code": r"[0-9a-f]{12}"}[parameter.name],
            fullmatch=True,
        )
    if parameter.choices:
        return st.sampled_from(parameter.choices)
    if isinstance(parameter.default, int):
        return st.integers(int(parameter.low), int(parameter.high))
    open_ends = {"exclude_min": parameter.exclusive, "exclude_max": parameter.exclusive}
    return st.floats(parameter.low, parameter.high, **open_ends)


@given(st.sampled_from(list(KINDS)), st.data())
def test_policy_survives_being_written_and_parsed(kind, data):
    parameters = parameters_of(kind)
    keys = data.draw(st.lists(st.sampled_from(list(parameters)), max_size=4, unique=True))
    values = {key: data.draw(values_of(parameters[key])) for key in keys}
    try:
        policy = Policy(kind, **values)
    except InputError:
        reject()
    parsed = Policy.parse(str(policy))
    assert (parsed, hash(parsed)) == (policy, hash(policy))
    assert {key: parsed.values[key] for key in keys} == values


PIECES = [*KINDS, "unit", "decay", "kind", "self", "scope", *":,= -.1", "nan", "inf", "1e999", "local"]


@settings(max_examples=300)
@given(st.text(st.characters(exclude_characters="/\\")) | st.lists(st.sampled_from(PIECES)).map("".join))
@example("luby:self=1,kind=2")
def test_any_text_gives_a_policy_or_an_input_error(text):
    try:
        policy = Policy.parse(text)
    except InputError:
        return
    assert Policy.parse(str(policy)) == policy


@pytest.mark.parametrize("name", ["a\0.json", "x" * 5000 + ".json"], ids=["null", "long"])
def test_impossible_file_name_is_an_input_error(name):
    with pytest.raises(InputError):
        Policy.parse(name)


def test_case_spaces_and_order_do_not_matter():
    assert Policy.parse(" LUBY : Decay = .75 , unit=3.2e1, ") == Policy("luby", unit=32, decay=0.75)


@pytest.mark.parametrize(
    ("spec", "reason"),
    [
        ("lubby:unit=1", 'Did you mean "luby"'),
        ("luby:unti=1", 'Did you mean "unit"'),
        ("luby:factor=2", 'no key "factor"'),
        ("luby:32", "expected key=value"),
        ("luby:unit=1,unit=2", "twice"),
        ("luby:unit=0", "from 1"),
        ("luby:unit=1.5", "whole number"),
        ("luby:unit=inf", "whole number"),
        ("luby:decay=1", "below 1"),
        ("luby:decay=0", "above 0"),
        ("luby:decay=nan", "decay must be"),
        ("luby:random=1.1", "from 0 to 1"),
        ("geometric:factor=0.5", "from 1"),
        ("luby:scope=locale", 'Did you mean "local"'),
        ("luby:d=1", "scope=local"),
        ("luby:min=5", "scope=local"),
        ("luby:backjump=1", "scope=local"),
        ("luby:reuse=matching,random=0.1", "random decisions"),
        ("luby:reuse=permuted,phase=false", "saved phases"),
        ("luby:reuse=matching,phase=jw", "saved phases"),
        ("luby:reuse=reused,branching=tinisat", "VSIDS"),
        ("luby:branching=tinisat,decay=0.8", "no effect"),
        ("luby:phase=false,rephase=10", "phase=saved"),
        ("alternate:branching=tinisat", "VSIDS"),
    ],
)
def test_bad_spec_is_refused_with_the_reason(spec, reason):
    with pytest.raises(InputError, match=reason) as error:
        Policy.parse(spec)
    assert spec in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_policy_file_is_read_by_path_name_or_folder(tmp_path, encoding):
    path = tmp_path / "policy.json"
    path.write_text(json.dumps(document("luby:unit=7", family="é"), ensure_ascii=False), encoding)
    assert {Policy.parse(source) for source in (path, str(path), tmp_path)} == {Policy("luby", unit=7)}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        pytest.param(b"", "JSON", id="empty"),
        pytest.param(b'{\n"policy": oops}', "line 2", id="bad JSON"),
        pytest.param(b"[1]", '"policy"', id="list"),
        pytest.param(b"[" * 100_000, "not a policy file", id="deep"),
        pytest.param(b"1" * 5000, "not a policy file", id="long number"),
        pytest.param(b'{"version": 1, "policy": 3}', '"policy"', id="no spec"),
        pytest.param(b'{"policy": "luby"}', "version", id="no version"),
        pytest.param(b'{"version": %d, "policy": "luby"}' % (VERSION + 1), "newer", id="newer"),
        pytest.param(b'{"version": 1, "policy": "luby:unit=0"}', "unit must be", id="bad spec"),
        pytest.param(b"{\n\xff}", "line 2: not UTF-8", id="binary"),
    ],
)
def test_bad_policy_file_is_refused_with_its_name_and_the_reason(tmp_path, content, reason):
    (tmp_path / "mine.json").write_bytes(content)
    with pytest.raises(InputError, match=rf"mine\.json.*{reason}"):
        Policy.parse(tmp_path / "mine.json")


def test_missing_policy_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"policy\.json: no such file"):
        Policy.parse(tmp_path)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("reset_interval=5", "reset_interval needs reset=cold"),
        ("reset=bandit,branching=tinisat", "reset has no effect"),
        ("core_glue=3,reduce=activity", "core_glue needs reduce=tiers"),
        ("enumerate=20", "enumerate needs sweep"),
        ("sweep_call=0.5", "sweep_call needs sweep"),
    ],
)
def test_key_that_depends_on_another_is_refused_without_it(keys, complaint):
    with pytest.raises(InputError, match=complaint):
        Policy.parse(f"luby:{keys}")
