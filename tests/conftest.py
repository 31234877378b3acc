import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    max_examples=40,  # unless a test says otherwise; it keeps the suite short
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

LONGEST_FIRST = (
    "test_compiled.py",
    "test_disturbances.py",
    "test_manual.py",
    "test_studies.py",
    "test_browser.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile before any worker of pytest-xdist starts, or each of them would."""
    if getattr(session.config.option, "numprocesses", None):
        from solver.compiling.startup import load_kernel

        load_kernel()


def pytest_collection_modifyitems(config, items):
    """Workers take a file at a time. They end together if no long file is left for last."""
    if hasattr(config, "workerinput"):
        rank = {name: place for place, name in enumerate(LONGEST_FIRST)}
        items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


@pytest.fixture(scope="session", autouse=True)
def warm_kernel():
    """Compile or load the kernel once, so that no test's clock counts it."""
    from solver.compiling.startup import load_kernel

    load_kernel()


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, from an empty folder."""
    from tuner.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tune", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        captured = capsys.readouterr()
        return subprocess.CompletedProcess(arguments, end.value.code, captured.out, captured.err)

    return run
