import gzip

import pytest

from pyaco.errors import InputError
from pyaco.problem.io import files
from pyaco.problem.io.writing import replace_files, write_into

TEXT = "NAME : Köln €\n1 2 3\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_ordinary_spellings_give_the_same_text(encoding, newline, pack):
    assert files.decode(files.unpack(pack(TEXT.replace("\n", newline).encode(encoding)))) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"x" * 100, mtime=0)[:-5], "cut off"),
        (TEXT.encode("utf-16")[:-1], "UTF-16 is damaged"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x01\x01\x01", "not a text file"),
    ],
)
def test_refuses_what_is_not_text(data, cause):
    with pytest.raises(InputError, match=cause):
        files.decode(files.unpack(data))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_applies_to_the_unpacked_text(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    path = tmp_path / "large"
    path.write_bytes(pack(b" " * (2**20 + 1)))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        files.read_text(path)


def test_a_stray_byte_spoils_no_other_accent():
    assert files.decode("Köln Nîmes ".encode() + "Zürich".encode("cp1252")) == "Köln Nîmes Zürich"


def test_blank_lines_are_skipped_but_counted():
    assert list(files.numbered_lines("\n a b \n \t\n\nc")) == [(2, "a b"), (5, "c")]


def test_a_gzip_bomb_is_refused_long_before_the_size_limit():
    with pytest.raises(InputError, match="100 times its size"):
        files.unpack(gzip.compress(b"1 " * 2**21) * 1000)


def test_a_failed_write_changes_nothing(tmp_path):
    old = tmp_path / "old"
    old.write_text("kept")
    with pytest.raises(NotADirectoryError):
        replace_files({old: b"lost", old / "inside": b""})
    with pytest.raises(InputError, match="old is not a folder"):
        write_into(old, {"inside": b""})
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "kept"
