import gzip
import io
import tarfile
import zipfile
from random import Random

import pytest
from helpers import zstd
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError
from tuner.families.loading import load_family


def formula(number):
    return f"p cnf {number} 1\n{number} 0\n".encode()


def pack(path, members):
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in members.items():
                archive.writestr(zipfile.ZipInfo(name), data)
        return path
    with tarfile.open(path, "w:gz" if path.suffix.endswith("gz") else "w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname, data = tarfile.SYMTYPE, data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    if path.suffix == ".zst":
        path.write_bytes(zstd.compress(path.read_bytes()))
    return path


def names(source):
    return sorted(instance.name for instance in load_family(source).instances)


@pytest.mark.parametrize("name", ["f.zip", "F.ZIP", "f.tar", "f.tar.gz", "f.tgz", "f.tar.zst"])
def test_archive_gives_its_formulas_and_says_what_it_skipped(tmp_path, name):
    members = {
        "./set/é a.CNF": formula(1),
        "set/b.cnf.gz": gzip.compress(formula(2)),
        "bare": formula(3),
        "twin.cnf": formula(1),
        "__MACOSX/._a.cnf": b"\0",
        "README": b"hello",
        "more.zip": b"",
    }
    archive = pack(tmp_path / name, members)
    assert names(archive) == ["bare", "set/b.cnf.gz", "set/é a.CNF"]
    for why in ("._a.cnf (hidden)", "README (not a CNF", "twin.cnf (same clauses", "more.zip (an archive"):
        assert why in load_family(archive).notes[-1]


def test_archives_count_in_folders_and_lists(tmp_path):
    pack(tmp_path / "one.zip", {"a.cnf": formula(1)})
    (tmp_path / "list").write_text("one.zip\n")
    assert names(tmp_path) == names(tmp_path / "list") == ["one.zip/a.cnf"]


@pytest.mark.parametrize("name", ["f.zip", "f.tar"])
def test_nothing_is_written_outside_the_cache(tmp_path, monkeypatch, name):
    members = {
        "../../../up.cnf": formula(1),
        f"{tmp_path}/root.cnf": formula(2),
        "..\\..\\back.cnf": formula(3),
    }
    if name == "f.tar":
        members |= {"link": str(tmp_path), "link/through.cnf": formula(4)}
    archive = pack(tmp_path / name, members)
    load_family(archive)  # loads the compiled reader from the usual cache
    monkeypatch.setenv("RESTART_TUNER_CACHE", str(tmp_path / "cache"))
    instances = load_family(archive).instances
    assert len(instances) == 3 + (name == "f.tar")
    written = {path for path in tmp_path.rglob("*") if path.is_file() or path.is_symlink()}
    assert written == {archive, *(each.path for each in instances)}
    assert all(each.path.parents[1] == tmp_path / "cache/archives" for each in instances)


def test_broken_member_is_named_within_its_archive(tmp_path):
    with pytest.raises(InputError, match=r"f.zip, member d/a.cnf, line 2"):
        load_family(pack(tmp_path / "f.zip", {"d/a.cnf": b"p cnf 1 1\nx 0\n"}))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    def folder(*parts):
        (path := tmp_path.joinpath("cache", *parts)).mkdir(parents=True, exist_ok=True)
        return path

    monkeypatch.setattr("tuner.families.archives.cache_folder", folder)
    return folder("archives")


@pytest.mark.parametrize("name", ["f.zip", "f.tgz"])
@pytest.mark.parametrize("start", [b"", b"p wcnf 1 1\n"])
def test_member_that_is_no_formula_is_refused_from_its_start(tmp_path, cache, monkeypatch, name, start):
    archive = pack(tmp_path / name, {"a.cnf": start + bytes(8 << 20)})
    monkeypatch.setattr("shutil.copyfileobj", lambda *_: pytest.fail("it was unpacked"))
    with pytest.raises(InputError, match=r"member a.cnf, line 1"):
        load_family(archive)


@pytest.mark.parametrize("broken", [b"x", b"", b"p cnf 2 9\n1 2", b"1 0\n" * 600_000 + b"x"], ids=range(4))
def test_refused_archive_leaves_nothing_in_the_cache(tmp_path, cache, broken):
    with pytest.raises(InputError, match=r"member b.cnf"):
        load_family(pack(tmp_path / "f.zip", {"a.cnf": formula(1), "b.cnf": broken, "c.cnf": formula(2)}))
    assert not list(cache.iterdir())


@pytest.mark.parametrize("compress", [bytes, lambda text: gzip.compress(text, 1)])
def test_long_member_is_unpacked_byte_for_byte(tmp_path, cache, compress):
    data = compress(
        b"c "
        + Random(0).randbytes(1_500_000).hex("\n", 40).replace("\n", "\nc ").encode()
        + b"\n"
        + formula(1)
    )
    [instance] = load_family(pack(tmp_path / "f.tar", {"a.cnf": data})).instances
    assert instance.path.read_bytes() == data


@given(st.sampled_from(["f.zip", "f.tar", "f.tgz"]), st.integers(0, 2100), st.none() | st.integers(0, 255))
def test_damaged_archive_loads_or_is_refused_by_name(tmp_path_factory, name, place, byte):
    path = pack(tmp_path_factory.getbasetemp() / name, {"a.cnf": formula(1), "b.cnf": formula(2)})
    data = path.read_bytes()
    place %= len(data)
    path.write_bytes(data[:place] + (b"" if byte is None else bytes([byte]) + data[place + 1 :]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tuner.families.archives.cache_folder", lambda *_: tmp_path_factory.mktemp("cache"))
        try:
            found = names(path)
        except InputError as error:
            assert name in str(error)
        else:
            assert len(found) == 2 or (byte is not None and found)
