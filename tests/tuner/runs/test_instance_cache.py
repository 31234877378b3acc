from pathlib import Path
from types import SimpleNamespace

import pytest

from solver import Formula
from tuner.families.instance import Instance
from tuner.runs import instance_cache
from tuner.runs.run import Request
from tuner.targets.builtin import BuiltIn

LARGE = [Instance(name, Path(), name, 0, 10**7) for name in "abc"]


@pytest.mark.parametrize(("gigabytes", "threads"), [(1, 1), (8, 5), (64, 16)])
def test_threads_are_as_many_as_cores_and_memory_allow(monkeypatch, gigabytes, threads):
    monkeypatch.setattr(instance_cache, "available_cores", lambda: 16)
    monkeypatch.setattr(instance_cache, "available_memory", lambda: gigabytes << 30)
    assert instance_cache.affordable_threads(LARGE) == threads
    assert instance_cache.affordable_threads([*LARGE, Instance("sparse", Path(), "", 10**8, 4)]) == threads


@pytest.mark.parametrize(("gigabytes", "prepared"), [(64, "abc"), (1, "abcb")])
def test_formula_is_prepared_again_only_if_memory_is_short(gigabytes, prepared):
    log = []
    target = SimpleNamespace(
        prepare=lambda name, _: log.append(name), run=lambda *_: SimpleNamespace(seconds=0)
    )
    cache = instance_cache.InstanceCache(target, gigabytes << 30)
    for instance in (LARGE[place] for place in (0, 1, 0, 2, 0, 1)):
        cache.run(Request("", instance, 0, 1, ""), lambda name=instance.name: name, lambda: False)
    assert "".join(log) == prepared


@pytest.mark.parametrize(("gigabytes", "kept"), [(64, 4), (1, 2)])
def test_simplified_forms_are_dropped_only_if_memory_is_short(gigabytes, kept):
    cache, formula = instance_cache.InstanceCache(BuiltIn(), gigabytes << 30), Formula.from_clauses([[1, 2]])
    for effort in range(4):
        cache.run(Request(f"luby:eliminate={effort}", LARGE[0], 0, 1e9, ""), lambda: formula, bool)
    assert len(cache.prepare(LARGE[0], None, bool)) == kept
