"""Data frames and their like, known by their methods so that pandas need not be installed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyaco.errors import InputError
from pyaco.problem.arrays import ProblemData, coordinate_costs, is_frame
from pyaco.problem.io.formats.npy import read_array
from pyaco.problem.io.headings import (
    NO_IDS,
    Roles,
    are_generated,
    cost_column,
    describe_roles,
    find_roles,
    heading,
    id_columns,
    label_key,
    matching_columns,
)
from pyaco.problem.io.interpretation import Interpretation, quoted
from pyaco.problem.io.matrices import MOST_COLUMNS_BY_CHANCE, Matrix, arc_problem, has_even_diagonal
from pyaco.problem.io.options import ReadOptions, with_keywords
from pyaco.problem.io.points import doubt_degrees, doubt_height, metric_of, unique_ids
from pyaco.problem.io.tables.cells import is_cost
from pyaco.problem.metrics import AXES, GEOGRAPHIC, GLOBE
from pyaco.problem.values import CityId, check_size, city_id, other_spelling, plain, shown

_FUNCTION = "Problem.from_frame"


@dataclass(frozen=True)
class Frame:
    headings: list[str]
    columns: list[NDArray[Any]]
    index: list[Any] | None
    """The rows' labels, where they have any."""

    @property
    def rows(self) -> int:
        return len(self.columns[0])

    def is_numeric(self, column: int) -> bool:
        values = self.columns[column]
        return values.dtype.kind in "iuf" or (
            values.dtype.kind == "O" and any(isinstance(value, Real) for value in values[:100])
        )

    def is_convertible(self, column: int) -> bool:
        """Numbers, also as text."""
        first = self.columns[column][:1].tolist()
        return not any(isinstance(value, str) and not is_cost(value) for value in first)

    def numbers(self, columns: Iterable[int]) -> Matrix:
        """With NaN for what is missing."""
        columns = list(columns)
        table = np.empty((self.rows, len(columns)), order="F")
        for place, column in enumerate(columns):
            values = self.columns[column]
            try:
                if values.dtype.kind in "cmM":
                    raise TypeError
                if values.dtype.kind == "O":
                    values = np.array([None if _is_missing(each) else each for each in values])
                table[:, place] = values
            except (TypeError, ValueError, OverflowError):
                raise InputError(
                    f"{quoted(self.headings[column])} must hold real numbers"
                ) from None
        return table


def read_frame(data: Any, options: Mapping[str, Any], *, labels: bool) -> tuple[ProblemData, str]:
    """The problem and its description.

    Without `labels`, ids are the row numbers unless a column of points or pairs names them.
    """
    try:
        reading = Interpretation("", ReadOptions.of(options))
        problem = _read(_frame(data), reading, labels or isinstance(data, Mapping))
        reading.check_options_fit(problem.costs)
    except InputError as error:
        raise InputError(with_keywords(str(error), _FUNCTION)) from None
    reading.warn("the frame", _FUNCTION)
    return problem, reading.description(len(problem.ids))


def named_coordinates(
    data: Any, metric: str | None, ids: Iterable[CityId] | None
) -> tuple[ArrayLike, str | None, Iterable[CityId] | None]:
    """The arguments of `from_coordinates`, with a frame's columns in the metric's order."""
    frame = _frame(data)
    titles = [*map(heading, frame.headings)]
    on_globe = metric in (None, *GEOGRAPHIC)
    choices: list[tuple[str, ...]]
    choices = [GLOBE] if on_globe and not (metric is None and {"x", "y"} <= {*titles}) else []
    if len(AXES.get(metric or "plane", ())) >= len({"x", "y", "z"} & {*titles}):
        choices.append(AXES.get(metric or "plane", ()))
    axes = next((each for each in choices if all(titles.count(axis) == 1 for axis in each)), None)
    if not axes:
        return frame.numbers(range(len(titles))), metric, ids
    roles = {axis: titles.index(axis) for axis in axes}
    if ids is None:
        reading = Interpretation("")
        ids = _point_ids(frame, roles, reading, False)[1]
        reading.warn("the frame", _FUNCTION)
    return frame.numbers(roles.values()), metric or metric_of(roles), ids


def aligned_costs(
    data: Any, ids: Iterable[CityId] | None
) -> tuple[ArrayLike, Iterable[CityId] | None]:
    """The arguments of `from_matrix`, with a frame's columns in the order of its rows."""
    frame = _with_names_as_index(_frame(data))
    order = _columns_of_rows(frame)
    if order is None:
        return frame.numbers(range(len(frame.headings))), ids
    matrix = frame.numbers(order)
    if ids is not None:
        # Ids that are the labels mean those rows, in whatever order they come.
        ids, rows = list(ids), {_key(frame.headings[column]): k for k, column in enumerate(order)}
        if (
            len(ids) == len(rows)
            and {*map(_key, ids)} == {*rows}
            and not are_generated(frame.headings)
        ):
            places = [rows[_key(city)] for city in ids]
            matrix = matrix[np.ix_(places, places)]
    return matrix, ids


def _frame(data: Any) -> Frame:
    if not is_frame(data):
        raise InputError(f"a frame is a data frame, a dict or a list of dicts, not {shown(data)}")
    index = None
    if isinstance(data, Mapping) and data and all(isinstance(v, Mapping) for v in data.values()):
        index, data = list(data), list(data.values())
    elif isinstance(data, Mapping) and _holds_named_points(data):
        index, data = list(data), [dict(enumerate(point)) for point in data.values()]
    if isinstance(data, list | tuple):
        if not all(isinstance(record, Mapping) for record in data):
            raise InputError("a list of records must hold only dicts")
        keys = dict.fromkeys([key for record in data for key in record])
        if index and {*keys} <= {*index}:
            keys = dict.fromkeys(index)
        data = {key: [record.get(key) for record in data] for key in keys}
    if hasattr(data, "iloc"):
        index, names = list(data.index), list(data.columns)
        columns = [column for _, column in data.items()]
    else:
        fields = getattr(getattr(data, "dtype", None), "names", None)
        names = list(
            fields or getattr(data, "column_names", None) or getattr(data, "columns", data)
        )
        columns = [data[name] for name in names]
    arrays = [_column(column) for column in columns]
    if not arrays or any(array.shape != (len(columns[0]),) for array in arrays):
        raise InputError("a frame needs columns of single values, all equally long")
    return Frame([_text(name) for name in names], arrays, index)


def _holds_named_points(data: Mapping[Any, Any]) -> bool:
    """As in {"mill": (3, 4), ...}, and unlike columns of two rows."""
    pairs = all(isinstance(v, list | tuple | np.ndarray) and len(v) == 2 for v in data.values())
    return pairs and len(data) > 2 and not find_roles([*map(_text, data)], {}, None, rarer=True)


def _column(values: Any) -> NDArray[Any]:
    if isinstance(values, list | tuple):
        return np.fromiter(values, dtype=object, count=len(values))
    if np.ma.isMaskedArray(values):
        return np.array(values.tolist(), dtype=object)
    if (array := np.asarray(values)).ndim == 0:
        raise InputError(f"a frame's column is a list of values, not {shown(values)}")
    return array


def _read(frame: Frame, reading: Interpretation, labels: bool) -> ProblemData:
    options = reading.options
    options.check_fit_table()
    square = _with_names_as_index(frame)
    order = _columns_of_rows(square) if options.layout in (None, "matrix") else None
    # pandas numbers both sides of any frame that it is given no labels for.
    labelled = order is not None and not are_generated(square.headings)
    if options.layout != "matrix" and not labelled:
        for rarer in (False, True):
            if rarer and options.layout is None and _has_diagonal_of_matrix(square):
                break
            if roles := _roles(frame, options, rarer):
                if "from" in roles:
                    return _read_pairs(frame, roles, reading)
                return _read_points(frame, roles, reading, labels)
    if options.columns or options.layout == "pairs":
        raise InputError(
            f"--columns must name the coordinates, or from and to, among {shown(frame.headings)}"
        )
    size = len(square.headings)
    if size and not labelled and not all(map(square.is_convertible, range(size))):
        raise _unknown_headings(frame)
    if size == 2 and not labelled:
        order = None
    table = square.numbers(order or range(size))
    ids = (
        _labels(square, size == square.rows != 2 or labelled)
        if labels or square is not frame
        else None
    )
    if labelled:
        reading.options = ReadOptions("matrix", no_road=options.no_road)
    elif options.layout is None and not are_generated(square.headings):
        _check_is_array(square, table, reading)
    return read_array(table, reading, in_file=False, ids=ids)


def _roles(frame: Frame, options: ReadOptions, rarer: bool) -> Roles | None:
    """A frame's headings are often numbers, so a heading counts before a place."""
    chosen = {
        role: str(frame.headings.index(column) + 1) if column in frame.headings else column
        for role, column in options.columns.items()
    }
    return find_roles(frame.headings, chosen, options.layout, rarer=rarer)


def _has_diagonal_of_matrix(frame: Frame) -> bool:
    size = len(frame.headings)
    if not 2 < size == frame.rows or not all(map(frame.is_numeric, range(size))):
        return False
    diagonal = Frame([""], [np.array([frame.columns[k][k] for k in range(size)])], None)
    return has_even_diagonal(diagonal.numbers([0])[:, 0])


def _check_is_array(frame: Frame, table: Matrix, reading: Interpretation) -> None:
    """Refuse headings that neither name coordinates nor can be a matrix's."""
    rows, columns = table.shape
    if columns == 2:
        return
    if rows != columns:
        raise _unknown_headings(frame)
    shared = {*map(_key, frame.index or ())} & {*map(_key, frame.headings)}
    if shared and not are_generated([*map(_text, frame.index or ())]):
        raise InputError(
            "the rows and the columns have some labels in common but not all, so they cannot be "
            "matched; --as matrix takes them in their order"
        )
    uneven = not has_even_diagonal(table.diagonal()) and not np.array_equal(table, table.T)
    if uneven and rows <= MOST_COLUMNS_BY_CHANCE:
        raise InputError(
            "the frame is square, but its diagonal is uneven; say what it holds with --as matrix, "
            "or name the coordinates with --columns"
        )


def _unknown_headings(frame: Frame) -> InputError:
    return InputError(
        f"the headings {shown(frame.headings)} do not say what the frame holds; name the "
        "coordinates, or from, to and cost, with --columns"
    )


def _read_points(frame: Frame, roles: Roles, reading: Interpretation, labels: bool) -> ProblemData:
    metric = metric_of(roles)
    check_size(frame.rows, matrix=False)
    points = frame.numbers(roles[axis] for axis in AXES[metric])
    column, ids = _point_ids(frame, roles, reading, labels)
    reading.facts += describe_roles(frame.headings, roles | {"id": column})
    problem = coordinate_costs(points, metric, ids)
    if metric == "plane" and not {"x", "y"} & {*reading.options.columns}:
        doubt_degrees(points, [roles[axis] + 1 for axis in "xy"], True, reading)
        heights = [k for k, title in enumerate(frame.headings) if heading(title) == "z"]
        if heights and len({*map(str, frame.columns[heights[0]])}) > 1:
            doubt_height(frame.headings, roles, heights[0], reading)
    return problem


def _point_ids(
    frame: Frame, roles: Roles, reading: Interpretation, labels: bool
) -> tuple[int, list[CityId] | None]:
    """The column that holds them, and the ids unless they are the row numbers."""
    if (chosen := roles.get("id")) is not None:
        return chosen, None if chosen == NO_IDS else _ids(frame.columns[chosen].tolist())
    if labels and frame.index and not all(isinstance(label, Real) for label in frame.index):
        return NO_IDS, _labels(frame, False)
    words = [k for k in range(len(frame.headings)) if not frame.is_numeric(k)]
    for column in [*id_columns(frame.headings), *words]:
        values = [plain(v) if type(v) is float else v for v in frame.columns[column].tolist()]
        if column in roles.values() or not all(
            isinstance(v, str | int) and v != "" for v in values
        ):
            continue
        ids, repeat = unique_ids(_ids(values))
        if repeat and heading(frame.headings[column]) in ("id", "name"):
            reading.notes.append(f"{repeat}; --columns id=COLUMN takes other ids")
        elif repeat:
            continue
        return column, ids
    return NO_IDS, _labels(frame, False) if labels else None


def _read_pairs(frame: Frame, roles: Roles, reading: Interpretation) -> ProblemData:
    roles = roles | {"cost": cost_column(frame.headings, roles, frame.is_numeric)}
    labels = np.column_stack([frame.columns[roles[end]].astype(object) for end in ("from", "to")])
    places: dict[CityId, int] = {}
    ends = [places.setdefault(city, len(places)) for city in _ids(labels.ravel().tolist())]
    check_size(len(places), matrix=True)
    reading.facts += describe_roles(frame.headings, roles)
    costs = frame.numbers([roles["cost"]])[:, 0]
    return arc_problem(list(places), ends, costs, lambda index: f"row {index}", reading)


def _with_names_as_index(frame: Frame) -> Frame:
    """A matrix that was read without `index_col` has its labels in the first column."""
    headings, (first, *columns) = frame.headings[1:], frame.columns
    if len(headings) < 2 or len(headings) not in (2, frame.rows):
        return frame
    names = first.tolist()
    unnamed = frame.headings[0] in ("", "Unnamed: 0")
    labels = len(names) == len(headings) and {*map(_key, names)} == {*map(_key, headings)}
    if unnamed or not frame.is_numeric(0) or (labels and len(headings) > 2):
        return Frame(headings, columns, names)
    return frame


def _columns_of_rows(frame: Frame) -> list[int] | None:
    """For each row, the column with its label, if all have one."""
    if frame.index is None or len(frame.index) != len(frame.headings):
        return None
    rows = [*map(_text, frame.index)]
    orders = (matching_columns(rows, frame.headings, key) for key in (str, label_key))
    return next(filter(None, orders), None)


def _labels(frame: Frame, square: bool) -> list[CityId] | None:
    """Those of the rows, or where a matrix has only numbered rows, of its columns."""
    unlabelled = frame.index is None or are_generated([*map(_text, frame.index)])
    if square and unlabelled and not are_generated(frame.headings):
        return [other_spelling(title) for title in frame.headings]
    return None if frame.index is None else _ids(frame.index)


def _ids(labels: Sequence[Any]) -> list[CityId]:
    """A label that cannot be an id, such as a date, goes by its text."""
    if any(map(_is_missing, labels)):
        raise InputError(f"row {[*map(_is_missing, labels)].index(True)} has no id or name")
    return [city_id(label if isinstance(label, str | Real) else str(label)) for label in labels]


def _is_missing(value: object) -> bool:
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _text(label: object) -> str:
    return str(plain(label) if isinstance(label, float) else label)


def _key(label: object) -> str:
    return label_key(_text(label))
