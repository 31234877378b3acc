"""Names stay text in the files that we write."""

import csv
import io
import json
import os
import re
from pathlib import Path

import pandas as pd
from helpers import dimacs_text, random_ksat
from hypothesis import given
from hypothesis import strategies as st

from tuner.families.loading import load_family
from tuner.support.files import csv_text, list_text, write_text

NAMES = [
    "a\r=1+1",
    "b\nc",
    "d\r\ne",
    "\n=2+2",
    "\x1b[31mf",
    "g\th",
    "i\x85\u2028j",
    "k # l",
    "m\\n",
    '"o"',
    "p*[q]",
]
TEXTS = st.text(st.sampled_from("a,;\"'=+-@ \t\r\n\x0b\x1b\x85\u2028"), min_size=1, max_size=6)


def write_formulas(folder, names):
    folder.mkdir()
    for seed, name in enumerate(names):
        (folder / f"{name}.cnf").write_text(dimacs_text(random_ksat(seed, 30)))
    return sorted(folder.iterdir())


@given(TEXTS, st.lists(TEXTS, min_size=1, max_size=4))
def test_csv_gives_back_each_name_in_a_cell_of_its_own_and_never_as_a_formula(title, names):
    text = csv_text(pd.DataFrame({title: names, "number": -1}))
    rows = list(csv.reader(io.StringIO(text, newline="")))
    assert [row[1:] for row in rows] == [["number"], *[["-1"]] * len(names)]
    for (cell, _), name in zip(rows, [title, *names], strict=True):
        assert cell in (name, f"'{name}") and not re.match(r"[\s\x1b]*[-=+@]", cell)


def test_list_of_paths_names_the_same_files_when_it_is_read(tmp_path):
    paths = write_formulas(tmp_path / "formulas", ["plain", os.fsdecode(b"\xff"), *NAMES])
    write_text(tmp_path / "list.txt", text := list_text(paths))
    assert sorted(each.path for each in load_family(tmp_path / "list.txt").instances) == paths
    assert f"\n{tmp_path}/formulas/plain.cnf\n" in text


def test_studys_files_hold_each_name_whole(cli, decay_space):
    names = {path.name for path in write_formulas(Path("formulas"), NAMES)}
    done = cli("--family=formulas", f"--space={decay_space}", "--trials=2", "--jobs=1", "--out=study")
    assert done.returncode == 0, done.stderr
    with open("study/runs.csv", newline="", encoding="utf-8") as file:
        assert {row["instance"].lstrip("'") for row in csv.DictReader(file)} == names
    assert all(map(json.loads, Path("study/journal.jsonl").read_text().splitlines()))
    assert b"\r" not in Path("study/report.html").read_bytes()


def test_table_of_several_answers_has_a_line_for_each_file(cli):
    write_formulas(Path("formulas"), NAMES)
    lines = cli("solve", "formulas").stdout.splitlines()
    assert len(lines) == 1 + len(NAMES) and all(map(str.isprintable, lines))
