from dataclasses import fields

import pytest

from pyaco import Settings, __version__


def test_version(pyaco):
    assert pyaco("--version") == (0, f"pyaco {__version__}\n", "")


@pytest.mark.parametrize("command", ["run", "orchestrate"])
def test_help_lists_every_setting_and_imports_nothing_heavy(pyaco, command):
    status, out, err = pyaco(f"{command} --help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert status == 0
    for setting in fields(Settings):
        assert f"--{setting.name.replace('_', '-')} " in out
    imported = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "rich", "zmq", "asyncio", "tsplib95", "pydantic"}


def test_help_in_an_encoding_without_greek(pyaco):
    status, out, _ = pyaco("run --help", env={"PYTHONIOENCODING": "latin-1"}, errors="replace")
    assert status == 0
    assert "--mu" in out
