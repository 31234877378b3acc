"""Compression, encodings, line ends and pipes, all told from the content."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import pytest
from helpers import clauses_of, dimacs_text, random_ksat, zstd

from solver import InputError, read_dimacs

CLAUSES = random_ksat(0, 40)
TEXT = "c café\n" + dimacs_text(CLAUSES) + "c end\n"
DATA = TEXT.encode()
ZSTD = partial(zstd.compress, options={zstd.CompressionParameter.checksum_flag: 1})  # as the program does
PACKERS = {"gzip": gzip.compress, "xz": lzma.compress, "bzip2": bz2.compress, "zstd": ZSTD}
each_packer = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
pytestmark = pytest.mark.filterwarnings("error::solver.FormulaWarning")


def clauses_in(data: bytes):
    return clauses_of(read_dimacs(io.BytesIO(data)))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_text_with_a_byte_order_mark_is_decoded(encoding, ending):
    assert clauses_in(("\ufeff" + TEXT.replace("\n", ending)).encode(encoding)) == CLAUSES


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_text_without_a_byte_order_mark_is_decoded(encoding):
    assert clauses_in(TEXT.encode(encoding)) == CLAUSES


def test_carriage_return_ends_a_comment_though_the_file_also_has_a_line_feed():
    assert clauses_in(b"p cnf 1 2\r1 0\rc note\r-1 0\r\n") == [[1], [-1]]


@pytest.mark.parametrize("pack", [*PACKERS.values(), bytes])
@pytest.mark.parametrize("name", ["f.cnf", "f.cnf.gz"])
def test_compression_is_told_from_the_content(tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack(DATA))
    assert clauses_of(read_dimacs(tmp_path / name)) == CLAUSES


def test_older_format_of_xz_and_the_frames_of_pzstd_are_read():
    skippable_frame = bytes.fromhex("502a4d18 04000000 00000000")
    assert (
        clauses_in(lzma.compress(DATA, lzma.FORMAT_ALONE))
        == clauses_in(skippable_frame + ZSTD(DATA))
        == CLAUSES
    )


@each_packer
def test_callers_file_stays_open(pack):
    read_dimacs(file := io.BytesIO(pack(DATA)))
    assert not file.closed


def test_wide_text_cut_within_a_character_is_refused():
    with pytest.raises(InputError, match="cut short"):
        clauses_in(TEXT.encode("utf-16")[:-1])


@each_packer
def test_nested_compression_of_wide_text_is_read(pack):
    assert clauses_in(gzip.compress(pack(TEXT.encode("utf-16")))) == CLAUSES


@each_packer
def test_concatenated_streams_are_read_as_one(pack):
    assert clauses_in(pack(DATA[:333]) + pack(DATA[333:])) == CLAUSES


def test_deep_nesting_is_refused():
    data = DATA
    for _ in range(10):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="compressed more than"):
        clauses_in(data)


@each_packer
def test_stream_cut_anywhere_is_refused(pack):
    data = pack(DATA)
    for length in [*range(16, len(data), 37), len(data) - 1]:
        with pytest.raises(InputError, match="cut short"):
            clauses_in(data[:length])


@each_packer
def test_damaged_stream_never_gives_another_formula(pack):
    data = pack(DATA)
    for place in range(0, len(data), 11):
        with suppress(InputError):
            assert clauses_in(data[:place] + bytes([data[place] ^ 0x10]) + data[place + 1 :]) == CLAUSES


def test_archives_are_refused_with_advice(tmp_path):
    (tmp_path / "f.cnf").write_bytes(DATA)
    with zipfile.ZipFile(tmp_path / "one", "w") as archive:
        archive.write(tmp_path / "f.cnf", "f.cnf")
    with tarfile.open(tmp_path / "two", "w:gz") as archive:
        archive.add(tmp_path / "f.cnf", "c.cnf")
    for name in ("one", "two"):
        with pytest.raises(InputError, match="If it is an archive, unpack it"):
            read_dimacs(tmp_path / name)


class Trickle(io.RawIOBase):
    """Like a slow pipe: it cannot seek, and gives a byte at a time."""

    def __init__(self, data: bytes) -> None:
        self.source = io.BytesIO(data)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer) -> int:
        return self.source.readinto(memoryview(buffer)[:1])


@pytest.mark.parametrize("pack", [*PACKERS.values(), bytes])
def test_dash_reads_standard_input(monkeypatch, pack):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BufferedReader(Trickle(pack(DATA)))))
    assert clauses_of(read_dimacs("-")) == CLAUSES


def test_unbuffered_pipe_is_decompressed():
    assert clauses_of(read_dimacs(Trickle(gzip.compress(DATA)))) == CLAUSES


def test_file_opened_as_text_is_refused_clearly(tmp_path):
    (tmp_path / "f.cnf").write_bytes(DATA)
    with (tmp_path / "f.cnf").open(encoding="utf-8") as file, pytest.raises(InputError, match="open as text"):
        read_dimacs(file)
