"""Plans from TOML files, the built-in ones among them, and changes to them from a command line."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeAlias

from pyaco.errors import InputError
from pyaco.problem.io.files import read_text
from pyaco.problem.io.options import KEYWORDS as READING_KEYWORDS
from pyaco.problem.values import located, shown
from pyaco.study.plan import Plan, check_keys

MAX_CHARACTERS = 1_000_000

PlanSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def built_in_plans() -> dict[str, str]:
    """The text of each, by name. Its first line is a comment that describes it."""
    found = sorted(files("pyaco.study").joinpath("plans").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): file.read_text(encoding="utf-8")
        for file in found
        if file.name.endswith(".toml")
    }


def plan_text(source: str | os.PathLike[str]) -> str:
    """Of a file or, where there is none, of the built-in plan with that name."""
    name, plans = os.fspath(source), built_in_plans()
    if name in plans and not Path(name).is_file():
        return plans[name]
    with located(name):
        if not os.path.lexists(os.path.expanduser(name)):  # noqa: PTH111 (it never raises)
            raise InputError(f"no such file, and the built-in plans are {', '.join(plans)}")
        text = read_text(name)
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"a plan has at most {MAX_CHARACTERS:,} characters")
    return text


def read_plan(source: PlanSource, overrides: Mapping[str, Any]) -> Plan:
    """Paths in a file start from its folder, and those in `overrides` from the current one."""
    check_keys(overrides)
    if isinstance(source, Mapping):
        return Plan.of({**source, **overrides}, {})
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a plan is a name, a file or a dict, not {shown(source)}")
    text, path = plan_text(source), Path(os.path.expanduser(source))  # noqa: PTH111
    with located(os.fspath(source)):
        values = _parse(text)
        if not values:
            raise InputError("the plan is empty")
        check_keys(values)
    folders = {key: path.parent for key in values if key not in overrides}
    return Plan.of({"name": path.stem, **values, **overrides}, folders)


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
