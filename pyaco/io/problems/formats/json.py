"""A problem in JSON: records, rows or columns, GeoJSON, or a routing service's table."""

import itertools
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.io.problems.formats import geojson
from pyaco.io.problems.formats.engines import read_reply
from pyaco.io.problems.formats.npy import read_array
from pyaco.io.problems.layouts.reader import HEAD_ROWS, StopCounter, read_table
from pyaco.io.problems.matrices import OUTER_KEYS_NOTE
from pyaco.io.tables.cells import MAX_CELLS, MAX_LINES, Noun, table_of
from pyaco.io.tables.headings import find_roles
from pyaco.io.text.json_items import first_long_list, values_in
from pyaco.model.arrays import ProblemData
from pyaco.model.values import shown, too_many_cities, without_repeated_keys

_MAX_KEYS = 10_000
_MAX_CONTAINERS = 5_000_000
_SHAPES = "a list of records or of rows, GeoJSON, or a routing service's table"


def read_json(text: str, reading: ReadContext) -> ProblemData:
    commas = text.count(",")
    if text.count("[") + text.count("{") > _MAX_CONTAINERS or commas > 2 * MAX_CELLS:
        raise InputError(
            f"JSON has at most {_MAX_CONTAINERS:,} lists and objects, and {2 * MAX_CELLS:,} values"
        )
    if commas > _core.MAX_CITIES:
        _stop_at_limit(text, reading)
    document = _parse(text)
    if isinstance(document, list) and document and all(map(_is_geojson, document)):
        document = {"type": "FeatureCollection", "features": document}
    if _is_geojson(document):
        return geojson.read_geojson(document, reading)
    if reply := read_reply(document, reading):
        return reply
    reading.options.allow("JSON", "columns", "no_road", "encoding", "sheet")
    rows, noun = _rows(document, reading)
    if _is_array(rows) and not reading.options.columns and reading.options.layout != "pairs":
        return read_array(rows, reading, in_file=True)
    if len(rows) > _core.MAX_CITIES:
        StopCounter(rows[:HEAD_ROWS], reading).check_rows(sum(map(bool, rows)))
    return read_table([table_of(rows, noun)], reading)


def _stop_at_limit(text: str, reading: ReadContext) -> None:
    """Refuse too many stops, at the cost of reading only as many as are allowed."""
    head, rest = first_long_list(text, reading.options.sheet, HEAD_ROWS)
    if head and all(map(_is_geojson, head)):
        counts = (geojson.count_points(each) for each in itertools.chain(head, rest))
        if any(count > _core.MAX_CITIES for count in itertools.accumulate(counts)):
            raise too_many_cities(matrix=False)
        return
    if not head or not (_all_are(dict, head) or _all_are(list, head)):
        return
    rows = _record_rows(head) if isinstance(head[0], dict) else head
    counter = StopCounter(rows, reading)
    ends = [rows[0][end] if rows is not head else end for end in counter.ends]
    for count, item in enumerate(rest if ends or counter.most_rows < MAX_LINES else (), 1):
        counter.check_rows(len(rows) + count)
        for end in ends:
            with suppress(LookupError, TypeError):
                counter.add_end(item[end])


def _is_array(rows: list[list[Any]]) -> bool:
    """Whether they are only numbers, in the shape of points or of a matrix."""
    if {*map(len, rows)} not in ({2}, {len(rows)}):
        return False
    return all({*map(type, row)} <= {int, float, type(None)} for row in rows)


def _parse(text: str) -> Any:
    """One value, or a sequence of them."""
    try:
        values = list(values_in(text, json.JSONDecoder(object_pairs_hook=without_repeated_keys)))
        return values[0] if len(values) == 1 else values
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON has too long a number or too deep a nesting") from None


def _is_geojson(value: object) -> bool:
    parts = ("features", "geometry", "geometries", "coordinates")
    return (
        isinstance(value, dict)
        and value.get("type") in geojson.TYPES
        and any(map(value.__contains__, parts))
    )


def _rows(document: Any, reading: ReadContext) -> tuple[list[list[Any]], Noun]:
    """As a table: bare rows, or records below a first row of their keys."""
    if isinstance(document, dict):
        if str(document.get("format")).startswith("pyaco"):
            raise InputError("this is a result of pyaco, and no problem")
        if {"columns", "data"} <= {*document} and _all_are(
            list, [document["columns"], document["data"]]
        ):
            return _split_frame(document), "record"
        if (key := _key_of_list(document, reading)) is None:
            return _keyed_rows(document, reading), "record"
        document = document[key]
    elif reading.options.sheet is not None:
        raise InputError("--sheet does not apply to a JSON list")
    if document and _all_are(dict, document):
        return _record_rows(document), "record"
    if document and _all_are(list, document):
        return [*document], "row"
    raise InputError(f"this JSON holds no problem, which is {_SHAPES}")


def _all_are(kind: type, values: Iterable[object]) -> bool:
    return all(isinstance(value, kind) for value in values)


def _key_of_list(document: dict[str, Any], reading: ReadContext) -> str | None:
    """The key that holds the records or the rows, as in {"stops": [...]}."""
    keys = [
        key
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], list | dict)
    ]
    wanted = reading.options.sheet
    if wanted is not None and wanted not in keys:
        raise InputError(f"--sheet names {shown(wanted)}, which is no list in this JSON")
    if wanted is None and len(keys) > 1:
        lists = listed([*map(shown, keys)])
        raise InputError(f"the JSON has the lists {lists}; choose one with --sheet KEY")
    if not keys:
        return None
    key = wanted or keys[0]
    reading.facts.append(f"the list {quoted(key)}")
    others = [
        quoted(k) for k, value in document.items() if k != key and isinstance(value, list | dict)
    ]
    if others and wanted is None:
        reading.notes.append(
            f"only {quoted(key)} was read, and not {listed(others)}; --sheet {quoted(key)[1:-1]} "
            "confirms that"
        )
    return key


def _split_frame(document: dict[str, Any]) -> list[list[Any]]:
    """As pandas writes with orient="split"."""
    rows, index = document["data"], document.get("index")
    if not _all_are(list, rows):
        raise InputError('the "data" must be a list of rows')
    if not isinstance(index, list) or len(index) != len(rows):
        return [document["columns"], *rows]
    return [["", *document["columns"]], *([k, *row] for k, row in zip(index, rows, strict=True))]


def _keyed_rows(document: dict[str, Any], reading: ReadContext) -> list[list[Any]]:
    """An object of columns, as pandas writes by default, or of stops under their names."""
    options, values = reading.options, [*document.values()]
    by_column = find_roles([*document], options.columns, options.layout, rarer=True) is not None
    if values and _all_are(dict, values):
        headings, *rows = _record_rows(values)
        table = [["", *headings], *([k, *row] for k, row in zip(document, rows, strict=True))]
        if {*headings} == {*document}:
            if any(row.get(to) != document[to].get(k) for k, row in document.items() for to in row):
                reading.doubt(f"{OUTER_KEYS_NOTE}; --as matrix confirms it")
            return table
        return [*map(list, zip(*table, strict=True))] if by_column else table
    if not values or not _all_are(list, values) or not all(values):
        raise InputError(f"this JSON holds no problem, which is {_SHAPES}")
    if not by_column:
        return [[], *([key, *row] for key, row in document.items())]
    if len({*map(len, values)}) > 1:
        raise InputError("the columns in this JSON are not equally long")
    return [[*document], *map(list, zip(*values, strict=True))]


def _record_rows(records: list[dict[str, Any]]) -> list[list[Any]]:
    flat = [dict(_flattened(record, "", 3)) for record in records]
    keys = list(dict.fromkeys(itertools.chain.from_iterable(flat)))
    if len(keys) > _MAX_KEYS or len(keys) * len(flat) > MAX_CELLS:
        raise InputError(f"the records have too many different keys ({len(keys):,})")
    for number, record in enumerate(flat, 1):
        if all(value in (None, "") for value in record.values()):
            raise InputError(f"record {number} is empty")
    return [keys, *([record.get(key) for key in keys] for record in flat)]


def _flattened(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    """{"location": {"lat": 1}} has the key "location.lat"."""
    for key, value in record.items():
        if isinstance(value, dict) and depth:
            yield from _flattened(value, f"{prefix}{key}.", depth - 1)
        else:
            yield prefix + key, value
