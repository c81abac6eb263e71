"""The pages for users' own problems, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["delivery.md", "roads.md", "solver.md"])
def test_the_examples_run_and_print_what_the_page_says(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    text = (ROOT / "docs" / page).read_text("utf-8")
    blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
    assert any(language in ("sh", "python") for language, _ in blocks)
    printed = ""
    for language, code in blocks:
        if language == "text":
            # Three dots stand for anything.
            for line in filter(None, code.splitlines()):
                assert re.search(".*".join(map(re.escape, line.split("..."))), printed), line
        elif language in ("sh", "python"):
            program = ["sh", "-ec"] if language == "sh" else [sys.executable, "-c"]
            printed = subprocess.check_output([*program, code], cwd=tmp_path, encoding="utf-8")
