"""A grid of settings, and the seeds that each of its cells is run with."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from pyaco.errors import InputError
from pyaco.problem.io.options import KEYWORDS as READING_KEYWORDS
from pyaco.problem.io.options import ReadOptions
from pyaco.problem.values import shown
from pyaco.search.limits import SEEDS, Range
from pyaco.search.settings import DEFAULT_INSTANCE
from pyaco.study.rows import SETTING_NAMES

MAX_CELLS = 10_000
MAX_RUNS = 100_000
KEYS = ("name", "instance", *SETTING_NAMES, "runs", *READING_KEYWORDS)

_SYNONYMS = {"colonies": "mu", "μ": "mu", "m": "magnitude", "f": "frequency", "seeds": "runs"}
_NOT_SETTINGS = ("out", "scheduler", "workers", "threads", "pace", "checkpoint", "json", "listen")


@dataclass(frozen=True)
class Plan:
    name: str
    axes: dict[str, list[Any]]
    """`instance`, and each setting that was given, except the seed."""
    seeds: Sequence[int]
    folders: Mapping[str, Path]
    """For a key, the folder that its paths start from, if not the current one."""
    reading: Mapping[str, Any]
    """The options of `pyaco.read`, for every instance that is a file."""

    @classmethod
    def of(cls, values: Mapping[str, Any], folders: Mapping[str, Path]) -> Self:
        """Checks the plan's shape and size. Its values are checked cell by cell, later."""
        check_keys(values)
        given = {"instance": DEFAULT_INSTANCE, **values}
        name = given.pop("name", "experiment")
        if not isinstance(name, str):
            raise InputError(f"name must be text, not {shown(name)}")
        seeds = _seeds(given.pop("seed", 0), given.pop("runs", None))
        reading = {key: given.pop(key) for key in READING_KEYWORDS if key in given}
        ReadOptions.of(reading)
        axes = {key: _axis(key, value) for key, value in given.items()}
        cells = math.prod(map(len, axes.values()))
        if cells > MAX_CELLS or cells * len(seeds) > MAX_RUNS:
            raise InputError(
                f"the grid has {cells:,} cells and {cells * len(seeds):,} runs, and the limits "
                f"are {MAX_CELLS:,} and {MAX_RUNS:,}; split it into several plans"
            )
        return cls(name, axes, seeds, folders, reading)

    def locate(self, key: str, path: str) -> str:
        return str(self.folders.get(key, Path()) / os.path.expanduser(path))  # noqa: PTH111


def check_keys(values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if key in KEYS:
            continue
        if isinstance(value, Mapping):
            raise InputError(f"a plan has no tables, so take out the heading {shown(key)}")
        word = str(key)[:100].lower().strip("-").replace("-", "_")
        if word in _NOT_SETTINGS:
            raise InputError(f"{word} is not a key: a plan holds only what determines a result")
        near = [_SYNONYMS[word]] if word in _SYNONYMS else get_close_matches(word, KEYS, n=1)
        hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(KEYS)}"
        raise InputError(f"there is no key {shown(key)}; {hint}")


def _axis(key: str, value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = value if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError(f"{key} is an empty list, which leaves nothing to run")
    if values[MAX_RUNS:]:
        raise InputError(f"{key} has more than {MAX_RUNS:,} values")
    for each in values:
        if isinstance(each, list | tuple | Mapping):
            raise InputError(f"{key} is a value or a list of values, and cannot hold {shown(each)}")
    return list(values)


def _seeds(seed: Any, runs: Any) -> Sequence[int]:
    seeds = list(dict.fromkeys(SEEDS.check("seed", each) for each in _axis("seed", seed)))
    if runs is None:
        return seeds
    runs = Range(int, 1, MAX_RUNS).check("runs", runs)
    if len(seeds) == 1:
        SEEDS.check("the last seed", seeds[0] + runs - 1)
        return range(seeds[0], seeds[0] + runs)
    if runs > len(seeds):
        raise InputError(f"runs is {runs:,}, but seed lists only {len(seeds):,}")
    return seeds[:runs]
