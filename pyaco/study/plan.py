"""A plan: a grid of settings with its seeds, from a TOML file, a dict or a command line."""

import math
import os
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from importlib.resources import files
from numbers import Number
from pathlib import Path
from typing import Any, Self, TypeAlias

from pyaco.colonies.settings import DEFAULT_INSTANCE
from pyaco.errors import InputError
from pyaco.io.options import KEYWORDS as READING_KEYWORDS
from pyaco.io.options import ReadOptions
from pyaco.io.text.decoding import read_text
from pyaco.limits import SEEDS, Range
from pyaco.model.values import located, shown
from pyaco.study.rows import SETTING_NAMES
from pyaco.system.files import expanded

MAX_CELLS = 10_000
MAX_RUNS = 100_000
KEYS = ("name", "instance", *SETTING_NAMES, "runs", *READING_KEYWORDS)

_SYNONYMS = {"colonies": "mu", "μ": "mu", "m": "magnitude", "f": "frequency", "seeds": "runs"}
_NOT_SETTINGS = ("out", "scheduler", "workers", "threads", "pace", "checkpoint", "json", "listen")

MAX_CHARACTERS = 1_000_000

PlanSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class ExperimentPlan:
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
        return str(self.folders.get(key, Path()) / expanded(path))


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
    is_axis = isinstance(value, list | tuple | range) and not _is_links(key, value)
    values = value if is_axis else [value]
    if not values:
        raise InputError(f"{key} is an empty list, which leaves nothing to run")
    if values[MAX_RUNS:]:
        raise InputError(f"{key} has more than {MAX_RUNS:,} values")
    for each in values:
        if isinstance(each, list | tuple | Mapping) and not _is_links(key, each):
            raise InputError(f"{key} is a value or a list of values, and cannot hold {shown(each)}")
    return list(values)


def _is_links(key: str, value: Any) -> bool:
    """Whether it begins as one topology of (sender, receiver) pairs does."""
    first = value[0] if key == "topology" and isinstance(value, list | tuple) and value else None
    return isinstance(first, list | tuple) and bool(first) and isinstance(first[0], Number)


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


def built_in_plans() -> dict[str, str]:
    """The text of each, by name. Its first line is a comment that describes it."""
    found = (
        (file.name.removesuffix(".toml"), file.read_text(encoding="utf-8"))
        for file in files("pyaco.study").joinpath("plans").iterdir()
        if file.name.endswith(".toml")
    )
    return dict(sorted(found))


def plan_text(source: str | os.PathLike[str]) -> str:
    """Of a file or, where there is none, of the built-in plan with that name."""
    name, plans = os.fspath(source), built_in_plans()
    if name in plans and not Path(name).is_file():
        return plans[name]
    with located(name):
        if not os.path.lexists(os.path.expanduser(name)):  # noqa: PTH111 (a Path of "" would exist)
            raise InputError(f"no such file, and the built-in plans are {', '.join(plans)}")
        text = read_text(name)
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"a plan has at most {MAX_CHARACTERS:,} characters")
    return text


def read_plan(source: PlanSource, overrides: Mapping[str, Any]) -> ExperimentPlan:
    """Paths in a file start from its folder, and those in `overrides` from the current one."""
    check_keys(overrides)
    if isinstance(source, Mapping):
        return ExperimentPlan.of({**source, **overrides}, {})
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a plan is a name, a file or a dict, not {shown(source)}")
    text, path = plan_text(source), expanded(source)
    with located(os.fspath(source)):
        values = _parse(text)
        if not values:
            raise InputError("the plan is empty")
        check_keys(values)
    folders = {key: path.parent for key in values if key not in overrides}
    return ExperimentPlan.of({"name": path.stem, **values, **overrides}, folders)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Each is KEY=VALUE, as in a plan, though quotes and a list's brackets may be left out."""
    values = {}
    for assignment in assignments:
        key, _, text = map(str.strip, assignment.partition("="))
        if not key or not text:
            raise InputError(f"--set takes KEY=VALUE, as in mu=4,8, not {shown(assignment)}")
        value, single = _value(text), key.replace("-", "_") in ("name", *READING_KEYWORDS)
        if value is text and ("," in text or text[0] + text[-1] == "[]") and not single:
            value = [_value(word.strip()) for word in text.strip("[]").split(",")]
        values[key.replace("-", "_")] = value
    return values


def _value(text: str) -> Any:
    try:
        # TOML wants a digit before the point.
        value = tomllib.loads(f"value = {'0' * text.startswith('.')}{text}")["value"]
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, int | float | str | list) else text


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("lists are nested too deeply") from None
    except ValueError as error:
        place = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if not place:
            raise InputError(f"this is not TOML: {error}") from None
        line = text.split("\n")[int(place[2]) - 1]
        raise InputError(
            f"line {place[2]}: {shown(line.strip())} is not TOML ({place[1].lower()}); lines are "
            'like mu = [4, 8] or topology = "ring", each key once'
        ) from None
