"""Zip archives, such as workbooks and .kmz files, under the limits of any other file."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from pyaco.errors import InputError
from pyaco.io.text.decoding import check_unpacked_length

_MAX_MEMBERS = 20_000


def checked_names(data: bytes) -> list[str]:
    """The members' names. zipfile unpacks no more than they declare, so that is what is checked."""
    if data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise InputError(f"a zip archive has at most {_MAX_MEMBERS:,} members")
    with damage_refused("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile unpacks the other methods without a bound.
    if {each.compress_type for each in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("the zip archive is not packed with deflate; unpack it first")
    check_unpacked_length(sum(member.file_size for member in members), len(data), "zip")
    return [member.filename for member in members]


def maps_in(data: bytes, checked: list[str]) -> dict[str, bytes]:
    """The maps in a .kmz file, the main one first. `checked` is what `checked_names` gave."""
    # macOS adds a member of its own for each file.
    names = [name for name in checked if name.lower().endswith(".kml") and "/._" not in f"/{name}"]
    if not names:
        raise InputError(
            "this is not a text file, an .xlsx workbook or a .kmz file; save a spreadsheet as "
            ".xlsx or CSV, and unpack an archive"
        )
    names.sort(key=lambda name: (name.count("/"), name.lower().rpartition("/")[2] != "doc.kml"))
    with damage_refused("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: read_member(archive, name) for name in names}


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """`ZipFile.read` would unpack all of a member that lies about its size, and then cut it."""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size + 1)


@contextmanager
def damage_refused(what: str) -> Iterator[None]:
    """The libraries fail in many ways on damaged data, and document few of them."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:
        raise InputError(f"the {what} is damaged or cut off") from None
