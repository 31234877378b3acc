import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import work_clock

from studies.support.random_sat import write_family


@pytest.fixture(scope="session")
def family(tmp_path_factory):
    """Eighteen random formulas of a few milliseconds each."""
    return write_family(tmp_path_factory.mktemp("family"), 110, range(18), ratio=4.6)


@pytest.fixture(scope="session")
def decay_space(tmp_path_factory):
    path = tmp_path_factory.mktemp("space") / "decay.toml"
    path.write_text("version = 1\n[parameters]\ndecay = { low = 0.8, high = 0.99 }\n")
    return path


@pytest.fixture(scope="session")
def training(tmp_path_factory):
    """A finished `tune train` on two families."""
    folder = tmp_path_factory.mktemp("training")
    families = {
        "random": write_family(folder / "random", 120, range(12)),
        "tight": write_family(folder / "tight", 170, range(12), ratio=7),
    }
    out, scenario = folder / "selector.json", folder / "aslib"
    arguments = [
        "train",
        "--time=8",
        "--jobs=1",
        f"--out={out}",
        *(f"--family={path}" for path in families.values()),
    ]
    command = [sys.executable, work_clock.__file__, *arguments, f"--aslib={scenario}", "--json"]
    summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return SimpleNamespace(**locals(), page=Path(summary["report"]))
