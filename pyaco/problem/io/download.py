"""Fetch a TSPLIB problem by name."""

import contextlib
import time
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from pyaco.errors import InputError
from pyaco.problem.fingerprint import fingerprint
from pyaco.problem.io.files import decode, unpack
from pyaco.problem.io.interpretation import Interpretation
from pyaco.problem.io.tsplib.document import is_tsplib
from pyaco.problem.io.tsplib.reader import read_tsplib
from pyaco.problem.io.tsplib_hashes import KnownProblem, known_problem
from pyaco.problem.io.tsplib_mirrors import MIRRORS, URL_VARIABLE, Mirror, own_mirrors
from pyaco.problem.io.writing import write_into

MAX_DOWNLOAD_BYTES = 16 * 2**20
SILENCE_SECONDS = 10.0
TOTAL_SECONDS = 120.0

_KINDS = ("tsp", "atsp")
# Object stores answer 403 for a file that they lack.
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN, HTTPStatus.GONE)


class _MirrorError(Exception):
    """Why one mirror did not give the problem."""


def download(name: str, cache: Path) -> bytes:
    """The file. Only the right problem enters the cache, so a bad reply does no lasting harm."""
    known = known_problem(name)
    # Plain HTTP can be trusted only where a hash vouches for the reply.
    mirrors = own_mirrors() or [m for m in MIRRORS if known or m.base.startswith("https:")]
    faults = []
    for mirror in mirrors:
        try:
            file, data = _ask(mirror, known.name if known else name, known)
        except _MirrorError as error:
            faults.append(f"{_server(mirror)} ({error})")
            continue
        # A read-only home folder should not stop the run.
        with contextlib.suppress(InputError):
            write_into(cache, {file: data})
        return data
    raise InputError(
        f"{name} is not a file, and could not be downloaded from {' or '.join(faults)}. "
        f"Put {name}.{known.kind if known else 'tsp'} in {cache}, or in a folder named by "
        f"PYACO_INSTANCES, or give its path, or name another server in {URL_VARIABLE}"
    )


def _ask(mirror: Mirror, name: str, known: KnownProblem | None) -> tuple[str, bytes]:
    """The name and content of the problem's file."""
    cause = refusal = ""
    for url, kind in mirror.files(name, [known.kind] if known else _KINDS):
        try:
            data = _fetch(url)
        except HTTPError as error:
            error.close()
            if error.code not in _ABSENT:
                raise _MirrorError(f"HTTP status {error.code}") from None
            if error.code == HTTPStatus.FORBIDDEN:
                refusal = f"HTTP status {error.code}"
            continue
        except HTTPException:
            raise _MirrorError("its reply is cut off or malformed") from None
        except (OSError, ValueError) as error:
            raise _MirrorError(error.reason if isinstance(error, URLError) else error) from None
        try:
            plain = unpack(data)
            _check(decode(plain), name, known)
        except InputError as error:
            # Some servers answer with a page of their own for a file that they lack.
            cause = cause or f"its reply is unusable: {error}"
        else:
            return f"{name}.{kind}{'' if plain == data else '.gz'}", data
    hint = "" if known else "; letter case counts"
    raise _MirrorError(cause or refusal or f"it has no such problem{hint}")


def _check(text: str, name: str, known: KnownProblem | None) -> None:
    if not is_tsplib(text):
        raise InputError("this is not a TSPLIB file")
    problem = read_tsplib(text, Interpretation(name))
    if known and fingerprint(problem) != known.fingerprint:
        raise InputError(f"its hash is not that of TSPLIB's {name}")


def _server(mirror: Mirror) -> str:
    """The scheme and the host."""
    scheme, mark, rest = mirror.base.partition("://")
    return scheme + mark + rest.partition("/")[0]


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + TOTAL_SECONDS
    data = bytearray()
    with urlopen(url, timeout=SILENCE_SECONDS) as reply:
        while chunk := reply.read1(2**16):
            data += chunk
            if len(data) > MAX_DOWNLOAD_BYTES:
                raise _MirrorError(f"its reply is over the limit of {MAX_DOWNLOAD_BYTES >> 20} MiB")
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        # read1 takes a dropped connection for the end; `length` is what was still promised.
        if getattr(reply, "length", None):
            raise HTTPException
    return bytes(data)
