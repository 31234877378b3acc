"""The presets, against the papers that they come from."""

import pytest

from solver import Policy
from solver.policies.presets import PRESETS

TINISAT = "branching=tinisat,reduce=none,vivify=0"
PUBLISHED = {
    "minisat-2.2": "luby:unit=100,decay=0.95,scope=global,reuse=none,phase=saved,random=0,branching=vsids",
    "minisat-1.14": "geometric:first=100,factor=1.5",
    "zchaff": "fixed:interval=700",
    "berkmin": "fixed:interval=550",
    "siege": "fixed:interval=16000",
    "eureka": "fixed:interval=2000",
    "rsat": "luby:unit=512",
    "picosat": "inner-outer:inner=100,outer=100,factor=1.1",
    "huang-n": f"none:{TINISAT}",
    "huang-m": f"geometric:first=100,factor=1.5,{TINISAT}",
    "huang-z": f"fixed:interval=700,{TINISAT}",
    "huang-b": f"fixed:interval=550,{TINISAT}",
    "huang-g": f"geometric:first=32,factor=1.1,{TINISAT}",
    "huang-s": f"fixed:interval=16000,{TINISAT}",
    "huang-l": f"luby:unit=32,{TINISAT}",
    "const-1": "fixed:interval=1",
    "const-1-star": "fixed:interval=1,reuse=permuted,decay=0.75",
    "luby-1-star": "luby:unit=1,reuse=permuted,decay=0.75",
    "luby-100-star": "luby:unit=100,reuse=permuted,decay=0.75",
    "luby-1-permuted": "luby:unit=1,reuse=permuted",
    "luby-1-matching": "luby:unit=1,reuse=matching",
    **{f"luby-{unit}": f"luby:unit={unit}" for unit in (1, 2, 4, 8, 16, 32, 64, 100, 128, 256, 512)},
}
IO = "inner-outer:inner={},outer={},factor={}"
RYVCHIN_ROWS = [  # figures 3, 4 and 5, in the paper's order
    (
        "arithmetic:first={},step={},scope=local",
        "100,10 10,1 100,1 100,20 100,40 1000,0.1 1000,1 1000,10 1000,20 2500,1 3,1 3,10 5,0.2 5000,1 6,1 "
        "10,0.1 20,0.1 20,1 2000,1 3,20 3,40",
    ),
    ("arithmetic:first={},step={}", "2000,0"),
    ("geometric:first={},factor={},scope=local", "10,1.1 10,1.5 10,2 100,1.1 100,1.5 100,2"),
    ("geometric:first={},factor={}", "100,1.5"),
    (IO, "100,1000,1.1 100,1000,1.5 100,1000,2"),
    (IO + ",scope=local", "100,1000,1.1 100,1000,1.5 100,1000,2"),
    ("luby:unit={}", "32 128 512 1024"),
    ("luby:unit={},scope=local", "32 128 512 1024"),
    ("arithmetic:first=1000,step={},d={},min=10,scope=local", "0.1,10 0.1,20 10,10 10,20"),
    (IO.format(100, 1000, 1.1) + ",scope=local,d=-1,min={}", "100"),
    *(
        (IO.format(100, 1000, 1.1) + f",scope=local,d={d},min={{}}", "10 20 50 100")
        for d in (0.05, 0.1, 0.5, 1, 5, 10)
    ),
]


def test_every_preset_parses_and_has_a_source():
    for name, preset in PRESETS.items():
        assert Policy.parse(name) == Policy.parse(preset.spec)
        assert preset.source


@pytest.mark.parametrize("name", PUBLISHED)
def test_preset_is_as_published(name):
    assert Policy.parse(name) == Policy.parse(PUBLISHED[name])


def test_presets_hold_exactly_the_rows_of_ryvchin_and_strichman():
    specs = [spec.format(*row.split(",")) for spec, rows in RYVCHIN_ROWS for row in rows.split()]
    assert {Policy.parse(name) for name in PRESETS if name.startswith("rs-")} == set(map(Policy.parse, specs))


def test_each_of_bieres_variants_removes_one_feature():
    base, steady, endless = (Policy.parse(f"biere-{name}") for name in ("base", "norandom", "norestart"))
    assert [base.values[key] for key in ("inner", "outer", "factor")] == [100, 100, 1.1]
    assert (base.values["phase"], base.values["initial_phase"]) == ("saved", "jw")
    assert base.values["random"] > 0
    assert steady.values == {**base.values, "random": 0}
    assert endless.kind == "none"
    assert endless.values.items() <= base.values.items()
