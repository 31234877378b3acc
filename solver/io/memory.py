"""How much more memory this process may take. In a container or a batch job, that is less than the host has."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# By controller ("" in cgroup v2): the files with limits, the file with the usage, and the keys in
# memory.stat for the part of that usage which is file cache that the kernel can drop.
_CGROUP_FILES = {
    "": (("memory.max", "memory.high"), "memory.current", ("inactive_file", "active_file")),
    "memory": (
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
}


def available_memory() -> int:
    """In bytes: the least that the host, any enclosing cgroup, the Slurm job and `ulimit -v` leave."""
    own, left = psutil.Process().memory_info(), [psutil.virtual_memory().available, *_left_in_cgroups()]
    if allocation := _slurm_allocation():
        left.append(allocation - own.rss)
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        left.append(address_space - own.vms)
    return max(0, int(min(left)))


def _left_in_cgroups() -> Iterator[int]:
    """A limit may be on any ancestor: Slurm sets it on the job, and runs the process some levels below."""
    try:
        lines = [line.split(":", 2) for line in OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controller, path in lines:
        if controller not in _CGROUP_FILES:
            continue
        limits, usage, cached = _CGROUP_FILES[controller]
        group = Path(path.lstrip("/"))
        for folder in (CGROUPS / controller / each for each in (group, *group.parents)):
            for name in limits:
                with suppress(OSError, ValueError):  # no such file, or "max" for no limit
                    limit, used = int((folder / name).read_text()), int((folder / usage).read_text())
                    counts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                    yield limit - used + sum(int(counts.get(key, 0)) for key in cached)


def _slurm_allocation() -> int:
    """0 if there is none. Not every site enforces it with cgroups."""

    def number(name: str) -> int:
        text = os.environ.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    return (number("MEM_PER_NODE") or number("MEM_PER_CPU") * number("CPUS_ON_NODE")) << 20
