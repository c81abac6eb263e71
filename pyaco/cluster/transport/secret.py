"""The secret that a controller shares with its remote workers, and the key that it gives."""

import codecs
import hashlib
import logging
import os
import stat
from contextlib import suppress
from pathlib import Path

from zmq.utils import z85

from pyaco.errors import InputError
from pyaco.system.files import expanded

VARIABLE = "PYACO_SECRET"
SecretFile = str | os.PathLike[str] | None

_log = logging.getLogger(__name__)
_MIN_BYTES = 16
_MAX_BYTES = 4096
_MIN_DISTINCT = 8
_ADVICE = "`openssl rand -hex 32` makes a good one"
# Workers of every version must derive the same key, or none could be told of a mismatch.
_PURPOSE = b"pyaco CURVE key\0"


def derive_key(secret: bytes) -> str:
    """A secret CURVE key, in Z85."""
    return bytes(z85.encode(hashlib.sha256(_PURPOSE + secret).digest())).decode()


def controller_key(file: SecretFile) -> str:
    """A missing file is created."""
    if file is not None and not os.path.lexists(path := expanded(file)):
        _create(path)
    if (key := worker_key(file)) is None:
        raise InputError(
            f"the secret file {file} is empty or leads nowhere; remove it for a new one"
        )
    return key


def worker_key(file: SecretFile) -> str | None:
    """None while the file has yet to be written."""
    if file is None:
        if not (text := os.environ.get(VARIABLE)):
            raise InputError(
                f"remote workers need a secret: give --secret-file, or set ${VARIABLE}"
            )
        return _checked_key(os.fsencode(text), f"${VARIABLE}")
    try:
        with expanded(file).open("rb") as stream:
            mode, secret = os.fstat(stream.fileno()).st_mode, stream.read(_MAX_BYTES + 1)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot read the secret file {file}: {error.strerror}") from None
    if not secret:
        return None
    key = _checked_key(secret, str(file))
    if os.name == "posix" and stat.S_ISREG(mode) and mode & 0o066:
        _log.warning("Other users can open the secret file. Run: chmod 600 %s", file)
    return key


def _checked_key(secret: bytes, source: str) -> str:
    if len(secret) > _MAX_BYTES:
        raise InputError(f"the secret in {source} is longer than {_MAX_BYTES:,} bytes")
    # Editors and shells add these, each in its own way.
    if secret.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(UnicodeError):
            secret = secret.decode("utf-16").encode()
    secret = secret.removeprefix(codecs.BOM_UTF8).strip()
    if len(secret) < _MIN_BYTES:
        raise InputError(
            f"the secret in {source} is too short: it needs {_MIN_BYTES} characters; {_ADVICE}"
        )
    if len(set(secret)) < _MIN_DISTINCT:
        _log.warning("The secret in %s is easy to guess; %s.", source, _ADVICE)
    return derive_key(secret)


def _create(path: Path) -> None:
    """In one step, since workers may be watching for it."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
            stream.write(f"{os.urandom(32).hex()}\n")
            stream.flush()
            os.fsync(stream.fileno())
        try:
            os.link(draft, path)
        except FileExistsError:  # Another controller was quicker.
            return
        except OSError:  # The file system has no links.
            draft.rename(path)
    except OSError as error:
        raise InputError(f"cannot create the secret file {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    _log.info("Wrote a new secret to %s. Each worker needs a copy.", path)
