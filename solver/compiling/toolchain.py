"""What machine code depends on besides its source: the compilers' versions, the processor, and bounds checks."""

import hashlib
import os
import re
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite
from llvmlite import binding


@cache
def numba_settings() -> dict[str, str]:
    """The only variables of numba's that the compiler is given. The processor is the one that numba would choose."""
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if name and name.lower() == "generic" else _host_features()
    return {
        "NUMBA_CPU_NAME": name or binding.get_host_cpu_name(),
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_BOUNDSCHECK": os.environ.get("NUMBA_BOUNDSCHECK") or "0",
    }


@cache
def toolchain() -> str:
    """A folder's name. Machines and environments that share a cache may differ in it."""
    settings = numba_settings()
    facts = [
        binding.get_process_triple(),
        settings,
        _numba_version(),
        llvmlite.__version__,
        binding.llvm_version_info,
    ]
    processor = re.sub(r"[^\w.-]", "_", settings["NUMBA_CPU_NAME"])
    return f"{processor}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:12]}"


def _host_features() -> str:
    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    return features.replace("+avx", "-avx") if os.environ.get("NUMBA_ENABLE_AVX") == "0" else features


def _numba_version() -> bytes:
    """The file that states it. Importing numba, or even `importlib.metadata`, would slow every command."""
    found = find_spec("numba")
    return Path(found.origin).with_name("_version.py").read_bytes() if found and found.origin else b""
