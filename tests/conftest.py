"""What every test shares: optional outside data, repeatable property tests, and isolation."""

import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "pyaco",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("pyaco")


@pytest.fixture(scope="session")
def shared_data():
    """The folder with TSPLIB and the reference scenarios, which are not part of the project."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PYACO_TEST_DATA") or beside_checkout)
    if not (folder / "tsplib").is_dir():
        pytest.skip(f"no benchmark data in {folder}; PYACO_TEST_DATA names another folder")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _isolation(tmp_path_factory):
    """Keep tests, and the processes they start, off the user's cache and the network."""
    # A port that we hold and never listen on refuses every download at once.
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("PYACO_TSPLIB_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("PYACO_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        patch.delenv("PYACO_INSTANCES", raising=False)
        yield
