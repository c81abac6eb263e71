"""Fetch a TSPLIB problem by name from one of its mirrors, and check it against its hash."""

import contextlib
import os
import time
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from http.client import HTTPException
from importlib import resources
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.problems.detection import is_tsplib, read_content
from pyaco.io.text.decoding import decode, unpack
from pyaco.model.arrays import ProblemData
from pyaco.model.problem import Problem, fingerprint
from pyaco.system.files import write_into

MAX_DOWNLOAD_BYTES = 16 * 2**20
SILENCE_SECONDS = 10.0
TOTAL_SECONDS = 120.0

_KINDS = ("tsp", "atsp")
# Object stores answer 403 for a file that they lack.
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN, HTTPStatus.GONE)

URL_VARIABLE = "PYACO_TSPLIB_URL"

_PACKED, _PLAIN = "{kind}/{name}.{kind}.gz", "{kind}/{name}.{kind}"
_FLAT = ("{name}.{kind}.gz", "{name}.{kind}")
_GITHUB = "https://raw.githubusercontent.com"


class Mirror(NamedTuple):
    base: str
    layouts: tuple[str, ...]

    def files(self, name: str, kinds: Sequence[str]) -> Iterator[tuple[str, str]]:
        """The URLs to try in turn, each with its kind: tsp or atsp."""
        for layout in self.layouts:
            for kind in kinds:
                yield f"{self.base}/{layout.format(name=name, kind=kind)}", kind


class KnownProblem(NamedTuple):
    name: str
    kind: str
    fingerprint: str
    """Copies agree in it whatever their line endings, spacing, comments and compression."""


class Download(NamedTuple):
    content: bytes
    problem: ProblemData
    reading: ReadContext
    """How `problem` was read for the check of its hash, which is with no options."""


# Repositories are named by a commit, so that their owners cannot change or move the files.
MIRRORS = (
    Mirror("https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95", (_PACKED, _PLAIN)),
    Mirror(
        f"{_GITHUB}/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a/archives/problems",
        (_PLAIN,),
    ),
    Mirror("https://softlib.rice.edu/pub/tsplib", (_PACKED, _PLAIN)),
    Mirror(
        f"{_GITHUB}/pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95",
        (_PLAIN,),
    ),
    # The last resort, for a machine that cannot verify certificates.
    Mirror("http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95", (_PACKED, _PLAIN)),
)


class _MirrorError(Exception):
    """Why one mirror did not give the problem."""


def download(name: str, cache: Path) -> Download:
    """Only the right problem enters the cache, so a bad reply does no lasting harm."""
    known = known_problem(name)
    # Plain HTTP can be trusted only where a hash vouches for the reply.
    mirrors = own_mirrors() or [m for m in MIRRORS if known or m.base.startswith("https:")]
    faults = []
    for mirror in mirrors:
        try:
            file, fetched = _ask(mirror, name, known)
        except _MirrorError as error:
            faults.append(f"{_server(mirror)} ({error})")
            continue
        # A read-only home folder should not stop the run.
        with contextlib.suppress(InputError):
            write_into(cache, {file: fetched.content})
        return fetched
    raise InputError(
        f"{name} is not a file, and could not be downloaded from {' or '.join(faults)}. "
        f"Put {name}.{known.kind if known else 'tsp'} in {cache}, or in a folder named by "
        f"PYACO_INSTANCES, or give its path, or name another server in {URL_VARIABLE}"
    )


def _ask(mirror: Mirror, name: str, known: KnownProblem | None) -> tuple[str, Download]:
    """The problem, with the name of its file."""
    stem = known.name if known else name
    cause = refusal = ""
    for url, kind in mirror.files(stem, [known.kind] if known else _KINDS):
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
            reading = ReadContext(name)
            problem = _checked(plain, reading, known)
        except InputError as error:
            # Some servers answer with a page of their own for a file that they lack.
            cause = cause or f"its reply is unusable: {error}"
        else:
            file = f"{stem}.{kind}{'' if plain == data else '.gz'}"
            return file, Download(data, problem, reading)
    hint = "" if known else "; letter case counts"
    raise _MirrorError(cause or refusal or f"it has no such problem{hint}")


def _checked(data: bytes, reading: ReadContext, known: KnownProblem | None) -> ProblemData:
    if not is_tsplib(decode(data)):
        raise InputError("this is not a TSPLIB file")
    problem = read_content(lambda: data, reading)
    if known and fingerprint(Problem(known.name, *problem)) != known.fingerprint:
        raise InputError(f"its hash is not that of TSPLIB's {known.name}")
    return problem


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


def own_mirrors() -> list[Mirror]:
    """Those that the user names, which take the place of all others."""
    bases = os.environ.get(URL_VARIABLE, "").split()
    return [Mirror(base.rstrip("/"), (_PACKED, _PLAIN, *_FLAT)) for base in bases]


def known_problem(name: str) -> KnownProblem | None:
    """The name may be in any letter case."""
    table = resources.files("pyaco.io.problems").joinpath("tsplib_hashes.txt").read_text("ascii")
    problems = (KnownProblem(*line.split()) for line in table.splitlines())
    return next((each for each in problems if each.name.lower() == name.lower()), None)
