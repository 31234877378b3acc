import json
from dataclasses import asdict

import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from search_spaces.policies import load_space
from solver import Policy, read_dimacs, solve
from solver.policies.policy import changed
from solver.policies.policy_file import VERSION, read_document
from solver.policies.preprocessing import USUAL
from solver.policies.presets import PRESETS
from solver.policies.upgrade import upgraded_spec

FIXTURES = ROOT / "tests/fixtures"


def test_in_version_1_default_is_minisats_policy_and_by_glue_is_dropped():
    path = FIXTURES / "policies/v1.json"
    before = path.read_bytes()
    assert Policy.parse(path) == Policy.parse("luby:unit=100,decay=0.8 + tinisat:share=0.5")
    assert read_document(path)["version"] == VERSION and path.read_bytes() == before


def test_in_version_2_default_is_the_portfolio():
    policy = Policy.parse(FIXTURES / "policies/v2.json")
    assert policy == Policy.parse("safe:preprocess=off") and len(policy.members) > 1


@given(st.lists(st.sampled_from(sorted(PRESETS)), min_size=1, max_size=3), st.booleans())
def test_a_full_spec_keeps_its_meaning(names, preprocess):
    older = {"preprocess": "on", **asdict(USUAL)}  # version 1 had none of these keys
    first, *others = (changed(each, older) for each in Policy.parse(" + ".join(names)).members)
    stored = " + ".join([f"{first},by_glue=1e+00", *map(str, others)])
    upgraded = Policy.parse(upgraded_spec(stored, preprocess=preprocess))
    assert upgraded.values == {**first.values, "preprocess": "on" if preprocess else "off"}
    assert list(upgraded.partners) == others


@pytest.mark.parametrize(
    ("version", "study", "expected"),
    [
        (1, '{"settings": {"preprocess": false}}', False),
        (1, '{"settings": {"preprocess": true}}', True),
        (1, "damaged", True),
        (2, '{"settings": {"preprocess": false}}', True),
    ],
)
def test_an_old_studys_policy_runs_as_it_was_measured(tmp_path, version, study, expected):
    (tmp_path / "study.json").write_text(study)
    (tmp_path / "policy.json").write_text(json.dumps({"version": version, "policy": "none:"}))
    assert Policy.parse(tmp_path).preprocesses == expected


def test_another_solvers_default_stays_its_own(tmp_path):
    (tmp_path / "policy.json").write_text('{"version": 1, "policy": "default + -x", "flags": []}')
    assert read_document(tmp_path)["policy"] == "default + -x"


def test_a_space_that_starts_from_old_names_still_loads(tmp_path):
    (tmp_path / "space.toml").write_text(
        'version = 1\nstarts = ["default", "default:unit=8", "modern-unsat"]\n[parameters]\n'
        'kind = { choices = ["luby", "alternate"] }\n'
        'unit = { low = 1, high = 512, when = { kind = "luby" } }\n'
        'reuse = { value = "reused", when = { kind = "alternate" } }\n'
        'bump = { value = "reasons", when = { kind = "alternate" } }\n'
    )
    assert list(load_space(tmp_path / "space.toml").starts.values()) == [
        {"kind": "luby", "unit": 100},
        {"kind": "luby", "unit": 8},
        {"kind": "alternate", "reuse": "reused", "bump": "reasons"},
    ]


def test_the_key_preprocess_does_what_the_option_does():
    formula = read_dimacs(FIXTURES / "released/formulas/random-50-0.cnf")
    by_key, by_option = solve(formula, "default:preprocess=off"), solve(formula, preprocess=False)
    assert by_key.ticks == by_option.ticks != solve(formula).ticks
    assert by_key.preprocess_seconds == 0
