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

from pyaco.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_GZIP_RATIO = 100

_SMALL_BYTES = 32 * 2**20
_GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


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
    text = _characters(data)
    if "\0" in text:
        advice = "; save a workbook as CSV, and unpack an archive" if data[:2] == b"PK" else ""
        raise InputError(f"this is not a text file{advice}")
    # Files joined together have marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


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
                _check_length(unpacked.tell())
                if unpacked.tell() > max(_SMALL_BYTES, MAX_GZIP_RATIO * packed.tell()):
                    raise InputError(
                        f"the gzip data grows past the limit of {MAX_GZIP_RATIO} times its size; "
                        "if you trust the file, unpack it first"
                    )
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut off") from None
    return unpacked.getvalue()


def _check_length(length: int) -> None:
    if length > MAX_FILE_BYTES:
        raise InputError(f"the file holds more than the limit of {MAX_FILE_BYTES >> 20} MiB")


def _characters(data: bytes) -> str:
    if encoding := _evident_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"this is not text, or its {encoding.upper()} is damaged") from None
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode()
    # UTF-8 with a few stray bytes, from a row pasted in, keeps the accents that are sound.
    head = data[: 2**20].decode(errors="replace")
    stray = head.count("\ufffd")
    if 0 < stray <= len(head) - len(head.encode("ascii", "ignore")) - stray:
        return data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode("cp1252")
    return data.decode("latin-1")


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
