"""The manual's examples run, and its tables agree with the code."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT
from work_clock import use_work_clock

from search_spaces.description import read_description
from search_spaces.policies import load_space
from solver import Policy
from solver.policies.parameters import COMMON, KINDS, text_of
from solver.rules.view import View
from studies.support.random_sat import write_family
from tuner.cli.examples import EXAMPLES
from tuner.selector.features.measuring import FEATURES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE
    )


def test_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(next(write_family(tmp_path / "benchmarks", 30, range(6)).iterdir()), "new.cnf")
    for example in (
        each
        for page in ("python", "velev-pipe", "incremental", "recipes")
        for each in blocks(f"{page}.md", "python")
    ):
        exec(example, {})
    assert (tmp_path / "my-study/policy.json").exists()


def commands(page):
    fenced = "".join(re.findall(r"^```\w*\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE))
    return [line for line in fenced.splitlines() if line.startswith("tune ") and "--scheduler" not in line]


def scaled_down(command):
    """The same command, on a small family and with a small budget."""
    command = re.sub(r"--family velev-pipe", "--family others/", command)
    command = command.replace("families velev-pipe", "families parity")
    if command.startswith("tune --family"):
        return re.sub(r" --time \d+", "", command) + " --trials 1"
    return command.replace("--time 600", f"--time {0.6 if ' tournament ' in command else 4} --jobs 1")


@pytest.mark.parametrize(
    "lines",
    [
        [line for page in PAGES for line in commands(page)],
        [line for lines in EXAMPLES.values() for line in lines],
    ],
    ids=["manual", "help"],
)
def test_example_commands_run(cli, monkeypatch, lines):
    """In one folder; those that make a study or a selector go first."""
    use_work_clock(monkeypatch)
    formula = next(write_family(Path("benchmarks"), 40, range(3)).iterdir())
    write_family(Path("others"), 40, range(3, 6))
    exec(blocks("recipes.md", "python")[0], {})
    for name in ("new.cnf", "formula.cnf"):
        shutil.copy(formula, name)
    Path("streak.py").write_text(blocks("rules.md", "python")[0])
    for line in sorted(lines, key=lambda line: not line.startswith(("tune --family", "tune train"))):
        ended = cli(*shlex.split(scaled_down(line), comments=True)[1:])
        missing = any(word in line for word in ("--solver", "--verify", "kissat"))
        if not (missing and "nstall it" in ended.stderr):
            assert ended.returncode in ((10, 20) if re.search(r" solve \S+cnf", line) else (0,)), (
                line,
                ended.stderr,
            )


def test_recipe_takes_a_rule_from_an_idea_to_a_held_out_verdict(cli):
    """Against a baseline that restarts at every conflict, and often forgets its scores, there is a gain to find."""
    Path("streak.py").write_text(blocks("rules.md", "python")[0])
    shutil.copy(next(write_family(Path("benchmarks"), 125, range(24), ratio=4.8).iterdir()), "new.cnf")
    *_, study, use = (shlex.split(scaled_down(line))[1:] for line in commands(ROOT / "docs/rules.md"))
    outcome = json.loads(cli(*study[:-1], 8, "--baseline", "fixed:interval=1,reset=bandit", "--json").stdout)
    assert outcome["verdict"] == "improved" and outcome["restart_share"] == 1
    assert set(outcome["train"]).isdisjoint(outcome["test"])
    assert {"length", "margin"} == set(pd.read_csv("streak-study/landscape.csv")["parameter"])
    assert f"c policy {outcome['policy']}" in cli(*use).stdout
    assert "--rule" in cli("solve", "new.cnf", "--policy", "streak-study").stderr


def test_all_that_a_rule_sees_is_documented():
    assert all(f"`{name}`" in (ROOT / "docs/rules.md").read_text() for name in View._fields)


def test_every_feature_is_printed_with_its_definition(cli):
    Path("a.cnf").write_text("p cnf 1 1\n1 0\n")
    rows = [line.split(maxsplit=2) for line in cli("features", "a.cnf").stdout.splitlines()[1:]]
    assert {name: definition for name, _, definition in rows} == FEATURES


def test_example_files_open(tmp_path):
    (tmp_path / "space.toml").write_text(blocks("spaces.md", "toml")[0])
    (tmp_path / "policy.json").write_text(blocks("formats.md", "json")[0])
    (tmp_path / "mine.toml").write_text(blocks("other-solvers.md", "toml")[0])
    assert list(read_description(tmp_path / "mine.toml")[0].starts) == ["rapid"]
    assert len(load_space(tmp_path / "space.toml").starts) == 1
    assert Policy.parse(tmp_path / "policy.json") == Policy("luby", unit=32, decay=0.8)


def test_every_key_is_documented_and_kinds_show_their_defaults():
    text = (ROOT / "docs/policies.md").read_text()
    for parameter in COMMON:
        assert f"`{parameter.name}`" in text and all(f"`{choice}`" in text for choice in parameter.choices)
    for parameter in (parameter for parameters in KINDS.values() for parameter in parameters):
        assert f"`{parameter.name}` {text_of(parameter.default)}".strip() in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        if name.endswith(".png"):
            assert (page.parent / name).exists()
            continue
        headings = re.findall(r"^#+ (.*)", (page.parent / name if name else page).read_text(), re.MULTILINE)
        assert not anchor or anchor in [heading.lower().rstrip("?").replace(" ", "-") for heading in headings]
