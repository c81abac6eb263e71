import gzip

import pytest

from pyaco.errors import InputError
from pyaco.io.text import decoding

TEXT = "NAME : Köln €\n1 2 3\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_ordinary_spellings_give_the_same_text(encoding, newline, pack):
    assert (
        decoding.decode(decoding.unpack(pack(TEXT.replace("\n", newline).encode(encoding)))) == TEXT
    )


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
        decoding.decode(decoding.unpack(data))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_applies_to_the_unpacked_text(pack, tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 2**20)
    path = tmp_path / "large"
    path.write_bytes(pack(b" " * (2**20 + 1)))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        decoding.read_text(path)


def test_a_stray_byte_spoils_no_other_accent():
    assert (
        decoding.decode("Köln Nîmes ".encode() + "Zürich".encode("cp1252")) == "Köln Nîmes Zürich"
    )


def test_blank_lines_are_skipped_but_counted():
    assert list(decoding.numbered_lines("\n a b \n \t\n\nc")) == [(2, "a b"), (5, "c")]


def test_a_gzip_bomb_is_refused_long_before_the_size_limit():
    with pytest.raises(InputError, match="100 times its size"):
        decoding.unpack(gzip.compress(b"1 " * 2**21) * 1000)
