import gzip
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from tuner.families.loading import load_family
from tuner.families.split import split_family


def write(path, number):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"p cnf {number} 1\n{number} 0\n")


def names(instances):
    return sorted(instance.name for instance in instances)


def test_untidy_folder_gives_its_formulas_and_says_what_it_skipped(tmp_path):
    for number, name in enumerate(["a.cnf", "deep/é b.CNF", "no-extension", "._a.cnf"], start=1):
        write(tmp_path / name, number)
    (tmp_path / "README").write_text("cnf files\n")
    (tmp_path / "copy.cnf.gz").write_bytes(gzip.compress(b"c again\np cnf 1 1\n  1  0\n"))
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    family = load_family(tmp_path)
    assert names(family.instances) == ["a.cnf", "deep/é b.CNF", "no-extension"]
    for skipped in ("._a.cnf (hidden)", "README (not a CNF file)", "copy.cnf.gz (same clauses as a.cnf)"):
        assert skipped in family.notes[-1]


def test_list_names_files_folders_and_globs_relative_to_itself(tmp_path):
    for number, name in enumerate(["a b.cnf", "more/c.cnf", "x1.cnf", "x2.cnf", "unlisted.cnf"], start=1):
        write(tmp_path / name, number)
    (tmp_path / "list.txt").write_text(
        '# mine\r\n"a b.cnf"\r\n\r\n.\\more # easy\r\nx*.cnf\r\n', encoding="utf-16"
    )
    assert names(load_family(tmp_path / "list.txt").instances) == [
        "a b.cnf",
        "more/c.cnf",
        "x1.cnf",
        "x2.cnf",
    ]


def test_missing_empty_and_broken_families_are_named(tmp_path):
    with pytest.raises(InputError, match='Did you mean "velev-pipe"'):
        load_family("velev-pip")
    with pytest.raises(InputError, match="the family is empty"):
        load_family(tmp_path)
    (tmp_path / "list.txt").write_text("\ngone.cnf\n")
    with pytest.raises(InputError, match=r"list.txt, line 2: no such file.*gone.cnf"):
        load_family(tmp_path / "list.txt")
    (tmp_path / "broken.cnf").write_text("p cnf 1 1\n1 oops 0\n")
    with pytest.raises(InputError, match=r"broken.cnf, line 2"):
        load_family(tmp_path)


def test_formula_that_changes_in_mid_study_is_refused(tmp_path):
    write(tmp_path / "a.cnf", 1)
    (instance,) = load_family(tmp_path).instances
    write(tmp_path / "a.cnf", 2)
    with pytest.raises(InputError, match="changed"):
        instance.read()


@given(st.text(alphabet='ab#"\n\r\0 [].é', max_size=12))
def test_any_list_loads_or_is_refused_clearly(tmp_path_factory, text):
    folder = tmp_path_factory.getbasetemp() / "lists" / "inner"
    write(folder / "a", 1)
    (folder / "list.txt").write_text(text.replace("..", "").replace(".", "a."))
    try:
        assert names(load_family(folder / "list.txt").instances) == ["a"]
    except InputError as error:
        assert "list.txt" in str(error)


def test_split_keeps_sides_apart_and_ignores_file_names(family, tmp_path):
    for number, path in enumerate(sorted(family.iterdir(), reverse=True)):
        shutil.copy(path, tmp_path / f"{number}.cnf")
    first, renamed = (split_family(load_family(folder), None, seed=3) for folder in (family, tmp_path))
    assert (len(first.train), len(first.test)) == (12, 6)
    assert not set(first.train) & set(first.test)
    assert [each.digest for each in first.test] == [each.digest for each in renamed.test]
    assert first.test != split_family(load_family(family), None, seed=4).test


def test_formulas_of_the_test_set_are_not_tuned_on(family, tmp_path):
    shutil.copy(family / "random-110-0.cnf", tmp_path / "same.cnf")
    split = split_family(load_family(family), load_family(tmp_path), seed=0)
    assert len(split.train) == 17 and "random-110-0.cnf" not in names(split.train)
    with pytest.raises(InputError, match="none is left"):
        split_family(load_family(family), load_family(family), seed=0)
