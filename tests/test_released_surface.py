"""Programs written against a release must keep working. Never regenerate a `surface*.json`.

The first file is the first release's surface. Each later one holds what its release added or changed.
"""

import json
import shutil

import pytest
from helpers import ROOT
from surface import command_flags, keys_of, python_names

from search_spaces import released
from solver import Policy

FIXTURES = ROOT / "tests/fixtures/released"
FIRST, SECOND = (
    json.loads((FIXTURES / name).read_text()) for name in ("surface.json", "surface-691daa9.json")
)


def pinned(part):
    return [item for surface in (FIRST, SECOND) for item in surface[part].items()]


@pytest.mark.parametrize(("name", "old"), pinned("python"), ids=[name for name, _ in pinned("python")])
def test_public_name_takes_the_arguments_that_it_took(name, old):
    old, new = old or [], python_names()[name] or []
    positional = [each for each in old if each[1].startswith("POSITIONAL")]
    assert new[: len(positional)] == positional and all(each in new for each in old)
    assert all(
        default is not None for argument, _, default in new if argument not in {each[0] for each in old}
    )


@pytest.mark.parametrize(("command", "flags"), pinned("commands"))
def test_command_takes_the_flags_that_it_took(command, flags):
    assert flags.items() <= command_flags()[command].items()


def test_json_has_the_keys_that_it_had(cli):
    shutil.copytree(FIXTURES / "formulas", "formulas")
    for command, keys in pinned("json"):
        tested_elsewhere = command.startswith("train")  # with the other tests of a training
        if not tested_elsewhere and ("--verify" not in command or shutil.which("minisat")):
            printed = json.loads(cli(*command.split(), "--json").stdout)
            if "over_preset" in printed:  # it is null where the preset wins, and else like the candidate
                printed["over_preset"] = printed["over_preset"] or printed["candidate"]
            assert set(keys) <= keys_of(printed), command


def test_presets_keep_their_names_and_all_but_the_modern_ones_their_meaning():
    for name, spec in FIRST["presets"].items():
        assert Policy.parse(name)
        assert str(Policy.parse(released.spec_of(name))) == spec
    assert released.PRESETS.keys() == {"modern", "modern-unsat"}


@pytest.mark.parametrize(("name", "spec"), SECOND["presets"].items())
def test_preset_of_the_second_release_keeps_its_meaning(name, spec):
    assert Policy.parse(name) == Policy.parse(spec)
