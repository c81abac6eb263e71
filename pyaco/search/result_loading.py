"""Reads a saved run, checking its shape, since the file may come from anywhere."""

import json
import math
import os
from pathlib import Path
from typing import Any

from pyaco.errors import InputError
from pyaco.search.result import Curve, Environment, Migration, Result
from pyaco.search.result_format import FORMAT, FORMAT_VERSION
from pyaco.search.settings import Settings

_NUMBER = (int, float)
_NONE = type(None)


def load(path: str | os.PathLike[str]) -> Result:
    try:
        saved = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved run, or is damaged: {error}") from None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"{path} is not a saved run, which is what --out writes")
    if saved.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {saved.get('format_version')!r}, written by pyaco "
            f"{saved.get('version')}; this pyaco reads format version {FORMAT_VERSION}"
        )
    try:
        return _result(saved)
    except KeyError as error:
        raise InputError(f"{path} is damaged: it lacks {error}") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _result(saved: dict[str, Any]) -> Result:
    settings = Settings(**_of(saved["settings"], dict))

    def colony(value: Any) -> int:
        if _of(value, int) not in range(settings.mu):
            raise ValueError(f"there is no colony {value}")
        return int(value)

    return Result(
        instance=_of(saved["instance"], str),
        offline_performance=_of(saved["offline_performance"], *_NUMBER, _NONE),
        iterations=_of(saved["iterations"], int),
        interrupted=_of(saved["interrupted"], bool),
        search_seconds=_of(saved["search_seconds"], *_NUMBER),
        settings=settings,
        environments=tuple(map(_environment, _of(saved["environments"], list))),
        migrations=tuple(
            Migration(
                _of(each["iteration"], int),
                colony(each["from"]),
                colony(each["to"]),
                _of(each["length"], *_NUMBER),
            )
            for each in _all(saved["migrations"], dict)
        ),
        diversity=_curve(saved["diversity"]),
        links=tuple((colony(sender), colony(to)) for sender, to in _all(saved["links"], list)),
        metric=_of(saved["metric"], str, _NONE),
        instance_hash=_of(saved["instance_hash"], str),
        version=_of(saved["version"], str),
        resumed_from_iteration=_of(saved["resumed_from_iteration"], int),
        pace=_pace(saved),
    )


def _pace(saved: dict[str, Any]) -> str:
    if saved.keys().isdisjoint(("pace", "repeatable")):  # Format 1 began without these keys.
        return "exact"
    if (saved["pace"], saved["repeatable"]) not in [("exact", True), ("free", False)]:
        raise ValueError("its pace is neither exact and repeatable, nor free and not")
    return str(saved["pace"])


def _environment(entry: Any) -> Environment:
    cities = _all(_of(entry, dict)["cities"], int, str)
    tour = list(_all(entry["best_tour"], int, str))
    if len(tour) != len(cities) or set(tour) != set(cities):
        raise ValueError("a best tour does not visit the cities of its environment")
    points = entry["coordinates"]
    if points is not None and len(_all(points, list)) != len(cities):
        raise ValueError("the coordinates do not match the cities")
    length = entry["best_length"]
    return Environment(
        first_iteration=_of(entry["first_iteration"], int),
        last_iteration=_of(entry["last_iteration"], int),
        best_length=math.inf if length is None else _of(length, *_NUMBER),
        offline_performance=_of(entry["offline_performance"], *_NUMBER),
        best_tour=tour,
        cities=cities,
        coordinates=None if points is None else tuple(_all(point, *_NUMBER) for point in points),
        added=_all(entry["added"], int, str),
        removed=_all(entry["removed"], int, str),
        curves=tuple(map(_curve, _of(entry["curves"], list))),
    )


def _curve(points: Any) -> Curve:
    return tuple((_of(at, int), _of(value, *_NUMBER)) for at, value in _all(points, list))


def _all(values: Any, *kinds: type) -> tuple[Any, ...]:
    return tuple(_of(value, *kinds) for value in _of(values, list))


def _of(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise TypeError(f"{value!r:.40} stands where a value of type {kinds[0].__name__} belongs")
    return value
