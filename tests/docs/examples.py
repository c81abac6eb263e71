"""Runs the examples of a page as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PROGRAMS = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def run_examples(page, folder, languages=("sh", "python")):
    """Run the page's blocks in order, in `folder`.

    A block after "Save this as `NAME`" is written to that file. Each line of a `text` block must be
    in what the last example printed, where three dots stand for anything.
    """
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    blocks = re.findall(r"((?:.+\n)*)\n```(\w+)\n((?s:.*?))```", text_of(page))
    assert len(blocks) * 2 == text_of(page).count("```"), "a block needs a language and a gap"
    assert any(language in languages for _, language, _ in blocks)
    printed = ""
    for before, language, code in blocks:
        if name := re.search(r"Save\sthis\sas\s`(.*?)`", before):
            (folder / name[1]).write_text(code, "utf-8")
        elif language in languages:
            printed = subprocess.check_output(
                [*PROGRAMS[language], code],
                cwd=folder,
                env=os.environ | {"PATH": path},
                encoding="utf-8",
            )
        elif language == "text":
            for line in filter(None, code.splitlines()):
                assert re.search(".*".join(map(re.escape, line.split("..."))), printed), line
