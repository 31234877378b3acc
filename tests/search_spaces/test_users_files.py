"""Slips in the files that people write, and files that are given to the wrong option."""

import itertools
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.dead_rules import noting_dead_rules
from search_spaces.expressions import parse_expression
from search_spaces.policies import load_space, stored_policy_space
from search_spaces.space import Dimension, Space, build_point
from solver import InputError
from tuner.families.discovery import discover
from tuner.targets.loading import load_target


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flag_space(text):
    Path("p.txt").write_text(text)
    return load_target("sh {file}", None, True).space("p.txt")


def policy_space(text):
    Path("s.toml").write_text(f"version = 1\n{text}")
    return load_space("s.toml")


@pytest.mark.parametrize(
    "text",
    [
        "# version = 2\nversion {old, new} [new]",
        "version {old, new} [new]\n{version=old}",
        'version "-v " c (new, old)\n[forbidden]\nversion == "old"',
        '"version" = 1\nparameters.version = { choices = ["old", "new"], flag = "-v {}" }',
    ],
)
def test_the_word_version_does_not_decide_the_format(text):
    assert set(flag_space(text).dimensions["version"].options) == {"old", "new"}


@pytest.mark.parametrize(
    "read",
    [
        flag_space,
        lambda _: load_space("p.txt"),
        lambda _: discover("p.txt"),
        lambda _: load_target("p.txt", None, True),
    ],
)
@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "algo = ./run.sh\npcs-file = p.txt\ncutoff_time = 5",
            "--solver for algo, --space for pcs-file, --cutoff for",
        ),
        ('# irace\nparameterFile = "p.txt"\nmaxTime = 99', "--space for parameterFile, --time for maxTime"),
        ('targetRunner <- "./run"\ntrainInstancesDir <- "."', "--family for trainInstancesDir"),
    ],
)
def test_a_scenario_file_is_named_with_the_options_that_replace_it(read, text, advice):
    Path("p.txt").write_text(text)
    with pytest.raises(InputError, match=f"p.txt: this is a scenario file.*{advice}"):
        read(text)


def test_parameters_may_be_named_like_the_keys_of_a_scenario():
    text = 'version = 1\n[parameters]\nalgo = { value = 1, flag = "-a{}" }\ncutoff = { value = 1, flag = "-c{}" }'
    assert list(flag_space(text).dimensions) == ["algo", "cutoff"]


@pytest.mark.parametrize("text", ["unit integer [1, 9] [3]", 'unit "-u " i (1, 9)'])
def test_a_parameter_file_without_its_solver_is_named(text):
    Path("p.txt").write_text(text)
    with pytest.raises(InputError, match=r"parameter file of SMAC or irace.*--solver"):
        load_space("p.txt")


@pytest.mark.parametrize(
    ("parameter", "message"),
    [
        (
            '{ low = "0.6", high = 0.9 }',
            "decay.low: expected a number, found the text '0.6'. Write it without quotes.",
        ),
        ('{ low = "0,6", high = 0.9 }', "with a point for any decimals."),
        ("{ low = 0.6, high = inf }", "decay.high: input should be a finite number."),
        ("{ low = 0.6, high = 0.9, digits = 1.5 }", "decay.digits: expected a whole number, found 1.5."),
        ('{ value = 0.6, log = "true" }', "decay.log: expected true or false, found the text 'true'."),
        ("{ choices = 0.6 }", "decay.choices: expected a list, found 0.6."),
        (
            "{ value = 0.6, when = { unit = [[1]] } }",
            "decay.when.unit.0: expected true or false or a number or text in quotes, found a list.",
        ),
        ('{ value = 0.6, when = { unit = "1" } }', "with or without quotes."),
        ("0.6", "decay: expected a table, found 0.6."),
        (f"{{ low = 0, high = 1{'0' * 400} }}", "past the limit of ±1e+300."),
        (f"{{ value = {'9' * 5000} }}", "5000 digits."),
        ("[" * 2000, "nested too deeply."),
    ],
    ids=range(12),
)
def test_a_value_of_the_wrong_kind_is_told_what_belongs_there(parameter, message):
    with pytest.raises(InputError) as refusal:
        policy_space(f"[parameters]\nunit = {{ choices = [1, 2] }}\ndecay = {parameter}")
    assert str(refusal.value).startswith("s.toml") and str(refusal.value).endswith(message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "".join(f"p{number} {{a, b}} [a]\n" for number in range(10_001)),
            "line 10001: past the limit of 10,000",
        ),
        ("p {" + "a" * 100_000 + "} [a]", "line 1: the line is past the limit of 100,000"),
        ("p [1, 9] [1]\n{" + "(" * 101 + "p > 1" + ")" * 101 + "}", "line 2: .* limit of 100 levels"),
    ],
    ids=["parameters", "line", "nesting"],
)
def test_a_file_past_a_limit_is_refused_with_it(text, message):
    with pytest.raises(InputError, match=message):
        flag_space(text)


PCS = "mode {luby, none} [luby]\nunit [1, 50] [20]i\nshare [0, 1] [0.5]\nunit | mode in {luby}\n"


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("{unit=6, unit=5}", "line 5: this never holds"),
        ("{unit=60}", "line 5: this never holds"),
        ("{unit < -1}", "line 5: this never holds"),
        ("{mode=none, unit=5}", "line 5: this never holds"),
        ("{unit > 3 && unit < 4}", "line 5: this never holds"),
        ("unit | mode in {none}", "the condition of unit never holds"),
        ("{share > 0.3 && share < 0.300001}", None),
        ("{unit * unit == 49}", None),
    ],
)
def test_a_rule_that_never_holds_is_noted_and_the_file_still_opens(line, note):
    notes = [each for each in flag_space(PCS + line).notes if "never holds" in each]
    assert len(notes) == bool(note) and all(note in each for each in notes)


def test_a_stored_space_with_a_rule_that_never_holds_opens():
    space = policy_space('forbidden = ["unit > 9"]\nparameters.unit = { low = 1, high = 9 }')
    assert "s.toml, forbidden combination 1: this never holds" in space.notes[0]
    assert stored_policy_space(space.definition, "study").fingerprint == space.fingerprint


NAMES, NUMBERS = st.sampled_from("abc"), st.sampled_from([-1, 0, 2, 2.5, 3, 7, 12, 13])
TESTS = st.builds("{} {} {}".format, NAMES, st.sampled_from(["==", "!=", "<", ">="]), NUMBERS) | st.builds(
    "{} %in% {}:12".format, NAMES, st.sampled_from([0, 3, 12])
)
RULES = st.recursive(
    TESTS | NAMES,
    lambda inner: st.builds("!({})".format, inner) | st.builds("({} && {})".format, inner, inner),
    max_leaves=4,
)


@given(RULES, RULES)
def test_a_rule_is_noted_exactly_if_no_point_meets_it(one, other):
    rule = f"{one} && {other}"
    dimensions = {
        "a": Dimension(choices=[0, 3]),
        "b": Dimension(low=0, high=12, when={"a": 3}),
        "c": Dimension(low=-1, high=9),
    }
    settings = (
        dict(zip("abc", each, strict=True)) for each in itertools.product([0, 3], range(13), range(-1, 10))
    )
    points = (build_point(dimensions, lambda name, _, values=values: values[name]) for values in settings)
    noted = noting_dead_rules(Space(dimensions, str, dict, {}, {"forbidden": [rule]}), "f").notes
    assert bool(noted) != any(map(parse_expression(rule).holds, points))


@pytest.mark.parametrize("name", ["default", "classic"])
def test_a_shipped_space_has_no_rule_that_never_holds(name):
    assert not load_space(name).notes
