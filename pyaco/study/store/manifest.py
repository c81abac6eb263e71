"""experiment.json: the version of the folder's format, its name, and the plans run into it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from pyaco.errors import InputError
from pyaco.problem.io.files import read_text
from pyaco.problem.io.writing import replace_files
from pyaco.problem.values import located, shown

MANIFEST = "experiment.json"
FORMAT = "pyaco-experiment"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Manifest:
    name: str
    plans: list[Any] = field(default_factory=list)
    """A record for people. Nothing depends on it."""


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not an experiment's folder: {cause}")
    with located(path):
        text = read_text(path)
        try:
            saved = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError("the JSON is damaged") from None
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise InputError("it was not written by pyaco experiment")
        if (version := saved.get("format_version")) != FORMAT_VERSION:
            raise InputError(
                f"the folder has format version {shown(version)}, and this pyaco reads version "
                f"{FORMAT_VERSION}; upgrade pyaco"
            )
    plans = saved.get("plans")
    return Manifest(str(saved.get("name") or folder.name), plans if isinstance(plans, list) else [])


def write_manifest(folder: Path, manifest: Manifest) -> None:
    saved = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(manifest)}
    replace_files({folder / MANIFEST: (json.dumps(saved, indent=1, default=str) + "\n").encode()})
