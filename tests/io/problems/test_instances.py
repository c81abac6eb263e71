import contextlib
import gzip
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import Mock

import pytest

from pyaco.errors import InputError
from pyaco.io.problems import download
from pyaco.io.problems.download import MIRRORS, KnownProblem, Mirror, known_problem
from pyaco.io.problems.formats import tsplib
from pyaco.io.problems.formats.tsplib import tsplib_text
from pyaco.io.problems.instances import load_instance, read
from pyaco.model.generator import random_problem
from pyaco.model.problem import fingerprint


def problem_file(size):
    return gzip.compress(tsplib_text(random_problem(size)).encode(), mtime=0)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYACO_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "tsplib"


@pytest.fixture
def served(monkeypatch):
    """Maps a path on a local server to (body, promised length, whether it then falls silent)."""
    replies = {}
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path not in replies:
                self.send_error(404)
                return
            body, length, stalls = replies[self.path]
            self.send_response(200)
            self.send_header("Content-Length", str(length or len(body)))
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                self.wfile.write(body)
            if stalls:
                finished.wait()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PYACO_TSPLIB_URL", f"http://127.0.0.1:{server.server_port}/")
        yield replies
        finished.set()
        server.shutdown()


def test_random_cities():
    assert load_instance("random:30").ids == tuple(range(1, 31))


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        ("random:", "number of cities"),
        ("random:-3", "number of cities"),
        ("random:0", "at least one"),
        ("random:999999999999", "too many"),
        ("kroA200.tsp", "kroA200.tsp: no such file$"),
        ("stops", "no such file, and not"),
        (".", "cannot read it"),
        ("", "an instance is"),
        (200, "an instance is"),
    ],
)
def test_refuses(instance, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(instance)


def test_a_name_is_a_file_then_the_users_folder_then_the_cache(tmp_path, cache, monkeypatch):
    monkeypatch.setenv("PYACO_INSTANCES", str(tmp_path / "own"))
    places = [cache / "abC1.tsp.gz", tmp_path / "own" / "abc1.atsp", tmp_path / "abC1"]
    for size, path in enumerate(places, 3):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(problem_file(size))
        assert load_instance("abC1").size == size


@pytest.mark.parametrize("kind", ["tsp", "atsp"])
@pytest.mark.parametrize("folder", [True, False])
@pytest.mark.parametrize("suffix", [".gz", ""])
def test_downloads_once(kind, folder, suffix, served, cache):
    file, data = f"abc5.{kind}{suffix}", problem_file(5)
    data = data if suffix else gzip.decompress(data)
    served[f"/{kind}/{file}" if folder else f"/{file}"] = (data, None, False)
    assert load_instance("abc5").size == 5
    assert (cache / file).read_bytes() == data
    served.clear()
    assert load_instance("abc5").size == 5


def test_a_download_is_parsed_once_and_read_as_its_cached_copy_is(served, monkeypatch):
    text = b"COMMENT : caf\xe9\n" + gzip.decompress(problem_file(5)).partition(b"\n")[2]
    served["/abc5.tsp"] = (text, None, False)
    monkeypatch.setattr(tsplib, "scan", scan := Mock(wraps=tsplib.scan))
    fresh = load_instance("abc5")
    assert scan.call_count == 1
    cached = load_instance("abc5")
    assert (fresh.name, fresh.description) == ("abc5", cached.description)
    assert fingerprint(fresh) == fingerprint(cached)


def test_options_apply_to_a_download_and_are_no_fault_of_the_mirror(served, cache):
    served["/abc5.tsp.gz"] = (problem_file(5), None, False)
    with pytest.raises(InputError, match=r"^abc5: --sheet does not apply"):
        load_instance("abc5", sheet=1)
    assert (cache / "abc5.tsp.gz").exists()


def test_downloads_without_a_usable_cache(served, cache):
    cache.parent.write_text("a file in the way")
    served["/tsp/abc5.tsp.gz"] = (problem_file(5), None, False)
    assert load_instance("abc5").size == 5


@pytest.mark.parametrize(
    ("reply", "limits", "cause"),
    [
        (None, {}, "no such problem"),
        ((b"<html>Please log in</html>", None, False), {}, "not a TSPLIB file"),
        ((b"NAME", 99, False), {}, "cut off"),
        ((b"NAME", 99, True), {"SILENCE_SECONDS": 0.1}, "timed out"),
        ((b"NAME", None, False), {"TOTAL_SECONDS": -1}, "timed out"),
        ((b"NAME", None, False), {"MAX_DOWNLOAD_BYTES": 3}, "over the limit"),
    ],
)
def test_a_bad_reply_is_named_and_not_cached(reply, limits, cause, served, cache, monkeypatch):
    for name, limit in limits.items():
        monkeypatch.setattr(download, name, limit)
    if reply:
        served["/tsp/abc5.tsp.gz"] = reply
    with pytest.raises(InputError, match=cause):
        load_instance("abc5")
    assert not cache.exists()


def test_offline_says_where_to_put_the_file(cache, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 0.5)
    with pytest.raises(InputError) as refusal:
        load_instance("kroA200")
    assert f"Put kroA200.tsp in {cache}" in str(refusal.value)
    assert "PYACO_TSPLIB_URL" in str(refusal.value)


@pytest.fixture
def known(monkeypatch):
    """The text of a problem `abC5`, whose hash is known."""
    entry = KnownProblem("abC5", "tsp", fingerprint(random_problem(5)))
    monkeypatch.setattr(download, "known_problem", lambda _: entry)
    return gzip.decompress(problem_file(5))


def test_each_mirror_that_fails_gives_way_to_the_next(served, known, cache, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 1)
    server = os.environ["PYACO_TSPLIB_URL"]
    served["/cut/tsp/abC5.tsp.gz"] = (b"NAME", 99, False)
    served["/silent/tsp/abC5.tsp.gz"] = (b"NAME", 99, True)
    served["/altered/tsp/abC5.tsp.gz"] = (problem_file(6), None, False)
    served["/sound/tsp/abC5.tsp.gz"] = (b"<html>No such page</html>", None, False)
    served["/sound/tsp/abC5.tsp"] = (known, None, False)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        bases = [f"http://127.0.0.1:{closed.getsockname()[1]}", "no-scheme"]
        bases += [server + each for each in ("empty", "cut", "silent", "altered")]
        monkeypatch.setenv("PYACO_TSPLIB_URL", " ".join(bases))
        causes = "refused.*unknown url.*no such problem.*cut off.*timed out.*hash is not that of"
        with pytest.raises(InputError, match=causes):
            load_instance("abc5")
        assert not cache.exists()
        monkeypatch.setenv("PYACO_TSPLIB_URL", " ".join([*bases, server + "sound"]))
        assert load_instance("abc5").size == 5
    assert [path.name for path in cache.iterdir()] == ["abC5.tsp"]


def test_plain_http_serves_by_default_only_what_has_a_hash(served, request, monkeypatch):
    server, layouts = os.environ["PYACO_TSPLIB_URL"].rstrip("/"), MIRRORS[0].layouts
    mirrors = [Mirror(server.replace("http:", "https:"), layouts), Mirror(server, layouts)]
    monkeypatch.setattr(download, "MIRRORS", mirrors)
    monkeypatch.delenv("PYACO_TSPLIB_URL")
    served["/tsp/abC5.tsp.gz"] = (problem_file(5), None, False)
    with pytest.raises(InputError, match=r"from https://127\.0\.0\.1:\d+ \("):
        load_instance("abC5")
    request.getfixturevalue("known")
    assert load_instance("abC5").size == 5


def test_the_hash_ignores_a_copys_spelling_but_not_a_moved_city(served, shared_data):
    text = (shared_data / "tsplib" / "berlin52.tsp").read_bytes()
    served["/berlin52.tsp"] = (text.replace(b"565.0 575.0", b"565.0 576.0"), None, False)
    with pytest.raises(InputError, match="hash is not that of TSPLIB's berlin52"):
        load_instance("berlin52")
    text = b"COMMENT : a copy\n" + text.replace(b".0", b"").replace(b" ", b"  ")
    served["/berlin52.tsp"] = (text.replace(b"\n", b"\r\n"), None, False)
    assert load_instance("Berlin52").size == 52


def test_every_problem_of_tsplib_has_its_hash(shared_data):
    # linhp318 has fixed edges, which pyaco does not read.
    paths = [p for p in (shared_data / "tsplib").glob("*.*tsp") if p.stem != "linhp318"]
    assert len(paths) == 129
    for path in paths:
        assert known_problem(path.stem) == (path.stem, path.suffix[1:], fingerprint(read(path)))
