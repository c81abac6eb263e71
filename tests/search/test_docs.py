import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from pyaco import Settings

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/inputs.md"])
def test_the_examples_run(page, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert examples
    for example in examples:
        subprocess.run([sys.executable, "-c", example], cwd=tmp_path, check=True)


def test_every_setting_is_documented():
    usage = (ROOT / "docs/usage.md").read_text("utf-8")
    for setting in fields(Settings):
        assert f"| `--{setting.name.replace('_', '-')}` |" in usage
