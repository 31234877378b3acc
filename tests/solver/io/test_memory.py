from types import SimpleNamespace

import pytest

from solver.io import memory

GB = 1 << 30
V2 = {
    "own": "0::/job/step/task\n",
    "job/memory.max": 4 * GB,
    "job/memory.current": 3 * GB,
    "job/memory.stat": f"anon {GB}\ninactive_file {2 * GB}\n",
    "job/step/task/memory.max": "max",
}
V1_CONTAINER = {  # it sees its own group as the root
    "own": "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n",
    "memory/memory.limit_in_bytes": 4 * GB,
    "memory/memory.usage_in_bytes": GB,
    "memory/memory.stat": "total_inactive_file 0\n",
}


@pytest.mark.parametrize(
    ("files", "variables", "gigabytes"),
    [
        ({}, {}, 63),
        (V2, {}, 3),
        (V1_CONTAINER, {}, 3),
        ({}, {"MEM_PER_NODE": "8192"}, 7),
        ({}, {"MEM_PER_NODE": "0"}, 63),
        (V2, {"MEM_PER_CPU": "1024", "CPUS_ON_NODE": "3"}, 2),
    ],
)
def test_the_tightest_limit_counts(tmp_path, monkeypatch, files, variables, gigabytes):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE"):
        monkeypatch.setenv(f"SLURM_{name}", variables.get(name, ""))
    process = SimpleNamespace(memory_info=lambda: SimpleNamespace(rss=GB, vms=0))
    host = SimpleNamespace(Process=lambda: process, virtual_memory=lambda: SimpleNamespace(available=63 * GB))
    monkeypatch.setattr(memory, "psutil", host)
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "OWN_CGROUPS", tmp_path / "own")
    assert memory.available_memory() == gigabytes * GB
