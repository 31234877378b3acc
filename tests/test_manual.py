"""The manual's examples run, and its tables agree with the code."""

import re

import pytest
from helpers import ROOT

from search_spaces.policies import load_space
from solver import Policy
from solver.parameters import COMMON, KINDS
from studies.random_sat import write_family

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE
    )


def test_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_family(tmp_path / "benchmarks", 30, range(6))
    for example in blocks("python.md", "python"):
        exec(example, {})
    assert (tmp_path / "my-study/policy.json").exists()


def test_example_files_open(tmp_path):
    (tmp_path / "space.toml").write_text(blocks("spaces.md", "toml")[0])
    (tmp_path / "policy.json").write_text(blocks("formats.md", "json")[0])
    assert len(load_space(tmp_path / "space.toml").starts) == 1
    assert Policy.parse(tmp_path / "policy.json") == Policy("luby", unit=32, decay=0.8)


def test_every_key_is_documented_and_kinds_show_their_defaults():
    text = (ROOT / "docs/policies.md").read_text()
    for parameter in COMMON:
        assert f"`{parameter.name}`" in text and all(f"`{choice}`" in text for choice in parameter.choices)
    for parameter in (parameter for parameters in KINDS.values() for parameter in parameters):
        assert f"`{parameter.name}` {parameter.default:g}" in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / name if name else page).read_text(), re.MULTILINE)
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]
