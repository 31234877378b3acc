import subprocess
import sys

import pytest

from studies.random_sat import write_family


@pytest.fixture(scope="session")
def family(tmp_path_factory):
    """Eighteen random formulas of a few milliseconds each."""
    return write_family(tmp_path_factory.mktemp("family"), 110, range(18), ratio=4.6)


@pytest.fixture(scope="session")
def decay_space(tmp_path_factory):
    path = tmp_path_factory.mktemp("space") / "decay.toml"
    path.write_text("version = 1\n[parameters]\ndecay = { low = 0.8, high = 0.99 }\n")
    return path


@pytest.fixture
def short_races(monkeypatch):
    """These formulas are so cheap that races would otherwise be hundreds of runs long."""
    monkeypatch.setattr("tuner.racing.standings.MAX_FIRST_BLOCK", 4)


@pytest.fixture
def cli(short_races, tmp_path, monkeypatch, capsys):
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
