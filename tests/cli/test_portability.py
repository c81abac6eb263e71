"""The commands that do not need POSIX, without what Windows lacks."""

import asyncio
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pyaco

# Libraries have their own ways round these gaps, so only pyaco meets them.
WITHOUT_POSIX = """
import builtins, types

MODULES = ("fcntl", "resource", "pwd", "grp", "termios")
NAMES = {
    "os": ("fork", "sysconf", "sched_getaffinity", "killpg", "getuid", "O_NONBLOCK", "O_DIRECTORY"),
    "signal": ("SIGKILL", "SIGHUP", "SIGPIPE", "SIGCHLD", "SIGALRM", "pthread_sigmask"),
}

def guarded(name, scope=None, *rest, load=builtins.__import__, **options):
    module = load(name, scope, *rest, **options)
    if not (scope or {}).get("__name__", "").startswith("pyaco"):
        return module
    if name in MODULES:
        raise ModuleNotFoundError(name)
    if name in NAMES:
        kept = {key: value for key, value in vars(module).items() if key not in NAMES[name]}
        return types.SimpleNamespace(**kept)
    return module

builtins.__import__ = guarded

from pyaco.cli import main
main()
"""


def test_run_solve_experiment_and_report(tmp_path):
    (tmp_path / "plan.toml").write_text("instance = 'random:10'")
    for line in (
        "run random:10 --out run.json",
        "solve random:30 --iterations 1",
        "experiment plan.toml --out results",
        "report results",
    ):
        subprocess.run(
            [sys.executable, "-c", WITHOUT_POSIX, *line.split()], cwd=tmp_path, check=True
        )
    assert (tmp_path / "results/runs.csv").read_text().count("\n") == 2
    # `random:10` must not lend its colon to a file's name.
    assert not [path for path in tmp_path.rglob("*") if set(path.name) & set('<>:"\\|?*')]


def test_a_controller_says_what_it_needs_where_the_loop_cannot_watch_sockets(tmp_path):
    class LikeWindows(asyncio.SelectorEventLoop):
        add_reader = asyncio.AbstractEventLoop.add_reader

    remote = {"remote_workers": 1, "listen": "tcp://127.0.0.1:0", "secret_file": tmp_path / "key"}
    with (
        asyncio.Runner(loop_factory=LikeWindows) as runner,
        pytest.raises(pyaco.RunError, match="needs Linux, macOS or WSL"),
    ):
        runner.run(pyaco.orchestrate("random:10", **remote))


def test_a_checkout_without_its_core_says_so(tmp_path):
    source = Path(pyaco.__file__).parent
    (tmp_path / "pyaco").mkdir()
    shutil.copy(source / "__init__.py", tmp_path / "pyaco")
    script = [sys.executable, "-c", "import pyaco; pyaco.solve"]
    done = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "start Python outside the checkout" in done.stderr
