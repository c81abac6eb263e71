"""The one place where a user's file becomes text."""

import codecs
import contextlib
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyaco.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_PACKING_RATIO = 100

_SMALL_BYTES = 32 * 2**20
_GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
# Only real character sets: some of Python's other codecs take quadratic time.
_XML_ENCODING = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|shift|euc|gb|big5|koi8)[\w-]{1,20})["']""",
    re.IGNORECASE,
)
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


class Decoded(NamedTuple):
    text: str
    guessed: bool
    """Whether bytes that are not UTF-8 were taken for Windows-1252."""


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, as `decode` gives it. Errors leave naming the file to the caller."""
    return decode(read_bytes(path))


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content, unpacked."""
    try:
        with Path(path).expanduser().open("rb") as file:
            _check_length(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except (ValueError, RuntimeError) as error:
        raise InputError(str(error)) from None
    return unpack(data)


def unpack(data: bytes) -> bytes:
    _check_length(len(data))
    return _gunzip(data) if data.startswith(_GZIP_MARK) else data


def decode(data: bytes) -> str:
    """Find the encoding, and end every line with a line feed alone."""
    return decode_as(data, None).text


def decode_as(data: bytes, encoding: str | None) -> Decoded:
    text, guessed = Decoded(_in_encoding(data, encoding), False) if encoding else _characters(data)
    if "\0" in text:
        advice = "; unpack the archive first" if data[:2] == b"PK" else ""
        raise InputError(f"this is not a text file{f' in {encoding}' if encoding else advice}")
    # Files joined together have marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return Decoded(
        text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text, guessed
    )


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers from 1."""
    number, position = 1, 0
    for line in re.finditer(r"\S.*", text):
        number += text.count("\n", position, line.start())
        position = line.end()
        yield number, line[0].rstrip()


def _gunzip(data: bytes) -> bytes:
    packed = io.BytesIO(data)
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as file:
            while chunk := file.read(2**20):
                unpacked.write(chunk)
                check_unpacked_length(unpacked.tell(), packed.tell(), "gzip")
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut off") from None
    return unpacked.getvalue()


def _check_length(length: int) -> None:
    if length > MAX_FILE_BYTES:
        raise InputError(f"the file holds more than the limit of {MAX_FILE_BYTES >> 20} MiB")


def check_unpacked_length(unpacked: int, packed: int, kind: str) -> None:
    _check_length(unpacked)
    if unpacked > max(_SMALL_BYTES, MAX_PACKING_RATIO * packed):
        raise InputError(
            f"the {kind} data grows past the limit of {MAX_PACKING_RATIO} times its size; "
            "if you trust the file, unpack it first"
        )


def _in_encoding(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except ValueError:
        raise InputError(f"this is not text in {encoding}; name another --encoding") from None


def _characters(data: bytes) -> Decoded:
    if encoding := _evident_encoding(data):
        try:
            return Decoded(data.decode(encoding), False)
        except UnicodeDecodeError:
            raise InputError(f"this is not text, or its {encoding.upper()} is damaged") from None
    with contextlib.suppress(UnicodeDecodeError):
        return Decoded(data.decode(), False)
    if declared := _XML_ENCODING.match(data[:200]):
        with contextlib.suppress(LookupError, ValueError):
            return Decoded(data.decode(declared[1].decode()), False)
    # UTF-8 with a few stray bytes, from a row pasted in, keeps the accents that are sound.
    head = data[: 2**20].decode(errors="replace")
    stray = head.count("\ufffd")
    if 0 < stray <= len(head) - len(head.encode("ascii", "ignore")) - stray:
        return Decoded(data.decode(errors="surrogateescape").translate(_STRAY_BYTES), True)
    with contextlib.suppress(UnicodeDecodeError):
        return Decoded(data.decode("cp1252"), True)
    return Decoded(data.decode("latin-1"), True)


def _evident_encoding(data: bytes) -> str | None:
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each digit and Latin letter.
    head = data[:1024]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None
