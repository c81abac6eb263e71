"""Fetch a TSPLIB problem by name."""

import contextlib
import os
import time
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from pyaco.errors import InputError
from pyaco.problem.io.files import decode, unpack
from pyaco.problem.io.tsplib.document import is_tsplib
from pyaco.problem.io.tsplib.reader import read_tsplib
from pyaco.problem.io.writing import write_into
from pyaco.problem.problem import Problem

TSPLIB_URL = "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95"
MAX_DOWNLOAD_BYTES = 16 * 2**20
SILENCE_SECONDS = 10.0
TOTAL_SECONDS = 120.0


def download(name: str, cache: Path) -> Problem:
    """Only what reads as a problem enters the cache, so a bad reply does no lasting harm."""
    base = (os.environ.get("PYACO_TSPLIB_URL") or TSPLIB_URL).rstrip("/")
    cause = "it has no such problem (letter case counts)"
    for kind in ("tsp", "atsp"):
        file = f"{name}.{kind}.gz"
        try:
            data = _fetch(f"{base}/{kind}/{file}")
            if not is_tsplib(text := decode(unpack(data))):
                raise InputError("this is not a TSPLIB file")
            problem = read_tsplib(text, name)
        except HTTPError as error:
            error.close()
            if error.code == HTTPStatus.NOT_FOUND:
                continue
            cause = f"HTTP status {error.code}"
        except InputError as error:
            cause = f"its reply is unusable: {error}"
        except HTTPException:
            cause = "its reply is cut off or malformed"
        except (OSError, ValueError) as error:
            cause = str(error.reason if isinstance(error, URLError) else error)
        else:
            # A read-only home folder should not stop the run.
            with contextlib.suppress(InputError):
                write_into(cache, {file: data})
            return problem
        break
    raise InputError(
        f"{name} is not a file, and could not be downloaded from {base}: {cause}. "
        f"Put {name}.tsp in {cache}, or in a folder named by PYACO_INSTANCES, or give its path"
    )


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + TOTAL_SECONDS
    data = bytearray()
    with urlopen(url, timeout=SILENCE_SECONDS) as reply:
        while chunk := reply.read1(2**16):
            data += chunk
            if len(data) > MAX_DOWNLOAD_BYTES:
                raise InputError(f"it is over the limit of {MAX_DOWNLOAD_BYTES >> 20} MiB")
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
        # read1 takes a dropped connection for the end; `length` is what was still promised.
        if getattr(reply, "length", None):
            raise HTTPException
    return bytes(data)
