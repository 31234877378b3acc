"""Selector files of every version open whole. Never regenerate these fixtures."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from helpers import ROOT, pigeonhole, random_ksat

from solver import Policy
from tuner import Selector
from tuner.selector.storage import read_model, write_model
from tuner.support.seeds import fingerprint
from tuner.upgrade.selector import VERSION


def fixture(version):
    return ROOT / f"tests/fixtures/selector-v{version}.json"


def stored(path):
    return json.loads(path.read_text())["model"]


def as_read(path):
    """An older model in the terms of its file."""
    return json.loads(json.dumps(asdict(read_model(path)), default=np.ndarray.tolist))


@pytest.fixture
def edited(tmp_path):
    def edit(version, **changes):
        document = json.loads(fixture(version).read_text())
        model = document["model"] | changes
        (tmp_path / "edited.json").write_text(
            json.dumps(document | {"model": model, "checksum": fingerprint(model)})
        )
        return tmp_path / "edited.json"

    return edit


def test_version_1_keeps_its_forest_and_its_formulas():
    old, new = stored(fixture(1)), as_read(fixture(1))
    assert all(old[key] == new[key] for key in ("portfolio", "features", "choosing"))
    assert {rule["radius"] for rule in new["rules"].values()} == {old["atlas"].pop("reach")}
    assert (old["atlas"], old["safe_gain"]) == (new["training_set"], new["safe_gain"]["speedup"])
    assert Policy.parse(new["baseline"]) == Policy.parse("minisat-2.2")
    assert Selector.load(fixture(1)).solve(random_ksat(1, 60, ratio=3)).status == "SAT"


@pytest.mark.parametrize("version", range(2, VERSION))
def test_later_version_loses_only_its_empty_keys(version):
    old = stored(fixture(version))
    dropped = [old.pop("switching", None), old.pop("safe_specialists", None)]
    dropped += [rule.pop("specialists", None) for rule in old["rules"].values()]
    assert as_read(fixture(version)) == old and not any(dropped)


def test_current_version_is_written_back_as_it_was_read(tmp_path):
    write_model(tmp_path / "again.json", read_model(fixture(VERSION)), {})
    assert stored(tmp_path / "again.json") == stored(fixture(VERSION))


def test_specialists_of_version_2_become_members_and_the_forest_chooses_as_before(edited):
    old, (safe, other, third) = stored(fixture(2)), ("luby:unit=8", "tinisat", "none")
    names = dict(zip(old["portfolio"], (safe, other, third), strict=True))

    def model(safe_specialists, specialists):
        rules = {family: rule | {"policy": names[rule["policy"]]} for family, rule in old["rules"].items()}
        rules["three"] |= {"policy": other, "specialists": specialists}
        changes = {"portfolio": list(names.values()), "baseline": safe, "rules": rules}
        return read_model(edited(2, solver="builtin", safe_specialists=safe_specialists, **changes))

    plain, mixed = model([], []), model([third], [other, safe])
    assert Policy.parse(mixed.portfolio[0]) == Policy.parse(f"{safe} + none:share=0.1")
    assert Policy.parse(mixed.rules["three"].policy) == Policy.parse(f"tinisat + {safe},share=0.1")
    points = [dict(zip(plain.features, point, strict=True)) for point in plain.training_set.points]
    choices = [[each.choose(point, plain.portfolio[2]) for point in points] for each in (plain, mixed)]
    assert choices[0] == choices[1] and len({policy for policy, _ in choices[0]}) > 1


def test_default_keeps_the_meaning_that_it_had(edited):
    rules = {family: rule | {"policy": "default"} for family, rule in stored(fixture(3))["rules"].items()}
    path = edited(3, portfolio=["default"], baseline="default", rules=rules)
    assert Selector.load(path).predict(pigeonhole(5)) == Policy.parse("minisat-2.2")
