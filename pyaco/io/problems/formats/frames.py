"""What a data frame holds: points, a matrix or pairs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os.path import commonprefix
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pyaco.errors import InputError, warn
from pyaco.io.context import ReadContext
from pyaco.io.options import ReadOptions, with_keywords
from pyaco.io.problems.cost_column import cost_column
from pyaco.io.problems.formats.npy import read_array
from pyaco.io.problems.matrices import (
    MOST_COLUMNS_BY_CHANCE,
    OUTER_KEYS_NOTE,
    arc_problem,
    has_even_diagonal,
)
from pyaco.io.problems.points import (
    as_name,
    metric_of,
    points_problem,
    unique_ids,
)
from pyaco.io.tables.frames import Frame, frame_of, label_text
from pyaco.io.tables.headings import (
    NO_IDS,
    Records,
    Roles,
    are_generated,
    describe_roles,
    find_roles,
    heading,
    id_columns,
    label_key,
    matching_columns,
)
from pyaco.model.arrays import Matrix, ProblemData, is_missing
from pyaco.model.metrics import AXES, GEOGRAPHIC, GLOBE
from pyaco.model.values import CityId, check_size, city_id, other_spelling, plain, shown

_FUNCTION = "Problem.from_frame"


def read_frame(
    data: Any, options: Mapping[str, Any], *, labels: bool
) -> tuple[ProblemData, ReadContext]:
    """Without `labels`, ids are the row numbers unless a column of points or pairs names them."""
    try:
        reading = ReadContext("", ReadOptions.of(options))
        problem = _read(
            frame_of(data, reading.options), reading, labels or isinstance(data, Mapping)
        )
        reading.check(problem)
    except InputError as error:
        raise InputError(with_keywords(str(error), _FUNCTION)) from None
    reading.warn("the frame", _FUNCTION)
    return problem, reading


def named_coordinates(
    data: Any, metric: str | None, ids: Iterable[CityId] | None
) -> tuple[ArrayLike, str | None, Iterable[CityId] | None]:
    """The arguments of `from_coordinates`, with a frame's columns in the metric's order."""
    frame = frame_of(data, ReadOptions())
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
        reading = ReadContext("")
        ids = _point_ids(frame, roles, reading, False)[1]
        reading.warn("the frame", _FUNCTION)
    return frame.numbers(roles.values()), metric or metric_of(roles), ids


def aligned_costs(
    data: Any, symmetric: bool | None, ids: Iterable[CityId] | None
) -> tuple[ArrayLike, Iterable[CityId] | None]:
    """The arguments of `from_matrix`, with a frame's columns in the order of its rows."""
    frame = _with_names_as_index(frame_of(data, ReadOptions()))
    order = _columns_of_rows(frame)
    matrix = frame.costs(order or range(len(frame.headings)), [])
    if symmetric is None and (doubt := _doubtful_order(frame, order, matrix)):
        warn(f"the matrix: {doubt}; symmetric=False confirms it")
    if order and ids is not None:
        # Ids that are the labels mean those rows, in whatever order they come.
        ids, rows = list(ids), {_key(label): k for k, label in enumerate(frame.index or ())}
        if (
            len(ids) == len(rows)
            and {*map(_key, ids)} == {*rows}
            and not are_generated(frame.headings)
        ):
            places = [rows[_key(city)] for city in ids]
            matrix = matrix[np.ix_(places, places)]
    return matrix, ids


def _read(frame: Frame, reading: ReadContext, labels: bool) -> ProblemData:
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
    table = square.costs(order or range(size), reading.facts)
    if doubt := _doubtful_order(square, order, table):
        reading.doubt(f"{doubt}; --as matrix confirms it")
    ids = (
        _labels(square, size == square.rows != 2 or labelled)
        if labels or square is not frame
        else None
    )
    if not labelled and options.layout is None and not are_generated(square.headings):
        _check_is_array(square, table, reading)
    # So far there is a fact only if the numbers had units, which points have not.
    if labelled or reading.facts:
        reading.options = ReadOptions("matrix", no_road=options.no_road)
    return read_array(table, reading, in_file=False, ids=ids)


def _doubtful_order(frame: Frame, order: list[int] | None, matrix: Matrix) -> str:
    """What had to be assumed of a matrix's rows and columns, if anything."""
    if matrix.shape != (frame.rows, frame.rows) or np.array_equal(matrix, matrix.T, equal_nan=True):
        return ""
    if frame.may_be_transposed:
        return OUTER_KEYS_NOTE
    rows = [*map(label_text, frame.index or ())]
    if order or frame.rows < 3 or are_generated(rows) or are_generated(frame.headings):
        return ""
    return "the rows and the columns have different labels, and were taken to be in one order"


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
    return has_even_diagonal(diagonal.costs([0], [])[:, 0])


def _check_is_array(frame: Frame, table: Matrix, reading: ReadContext) -> None:
    """Refuse headings that neither name coordinates nor can be a matrix's."""
    rows, columns = table.shape
    if columns == 2:
        return
    if rows != columns:
        raise _unknown_headings(frame)
    shared = {*map(_key, frame.index or ())} & {*map(_key, frame.headings)}
    if shared and not are_generated([*map(label_text, frame.index or ())]):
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


def _read_points(frame: Frame, roles: Roles, reading: ReadContext, labels: bool) -> ProblemData:
    check_size(frame.rows, matrix=False)
    points = frame.numbers(roles[axis] for axis in AXES[metric_of(roles)])
    column, ids = _point_ids(frame, roles, reading, labels)

    def texts(column: int) -> Iterable[str]:
        return ("" if is_missing(v) else as_name(v) for v in frame.columns[column].tolist())

    records = Records(frame.headings, texts, frame.first_cells)
    return points_problem(records, roles | {"id": column}, points, ids, reading, headed_x=True)


def _point_ids(
    frame: Frame, roles: Roles, reading: ReadContext, labels: bool
) -> tuple[int, list[CityId] | None]:
    """The column that holds them, and the ids unless they are the row numbers."""
    if (chosen := roles.get("id")) is not None:
        return chosen, None if chosen == NO_IDS else _ids(frame.columns[chosen].tolist())
    # Numbers in the index usually just count the rows.
    named = heading(frame.index_name) == "id" or not all(
        isinstance(x, Real) for x in frame.index or ()
    )
    if labels and frame.index and named:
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


def _read_pairs(frame: Frame, roles: Roles, reading: ReadContext) -> ProblemData:
    roles = roles | {"cost": cost_column(frame.headings, roles, frame.first_cells, reading)}
    labels = np.column_stack([frame.columns[roles[end]].astype(object) for end in ("from", "to")])
    places: dict[CityId, int] = {}
    ends = [places.setdefault(city, len(places)) for city in _ids(labels.ravel().tolist())]
    check_size(len(places), matrix=True)
    reading.facts += describe_roles(frame.headings, roles)
    costs = frame.costs([roles["cost"]], reading.facts)[:, 0]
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
        return replace(frame, headings=headings, columns=columns, index=names)
    return frame


def _columns_of_rows(frame: Frame) -> list[int] | None:
    """For each row, the column with its label, if all have one."""
    if frame.index is None or len(frame.index) != len(frame.headings):
        return None
    rows = [*map(label_text, frame.index)]
    orders = (matching_columns(rows, frame.headings, key) for key in (str, label_key))
    return next(filter(None, orders), None) or _columns_within_affixes(rows, frame.headings)


def _columns_within_affixes(rows: list[str], headings: list[str]) -> list[int] | None:
    """A pivot puts the name of its values into every heading, as in ('km', 'Mill') or km_Mill."""

    def cores(labels: list[str]) -> list[str]:
        backwards = [label[::-1] for label in _without_prefix(labels)]
        return _without_prefix(backwards)

    order = matching_columns(cores(rows), cores(headings), str)
    if len(rows) < 3 or are_generated(headings) or order is None:
        return None
    return order if all(row in headings[k] for row, k in zip(rows, order, strict=True)) else None


def _without_prefix(labels: list[str]) -> list[str]:
    shared = len(commonprefix(labels))  # noqa: RUF071 (they are no paths)
    return [label[shared:] for label in labels]


def _labels(frame: Frame, square: bool) -> list[CityId] | None:
    """Those of the rows, or where a matrix has only numbered rows, of its columns."""
    unlabelled = frame.index is None or are_generated([*map(label_text, frame.index)])
    if square and unlabelled and not are_generated(frame.headings):
        return [other_spelling(title) for title in frame.headings]
    return None if frame.index is None else _ids(frame.index)


def _ids(labels: Sequence[Any]) -> list[CityId]:
    """A label that cannot be an id, such as a date, goes by its text."""
    if any(map(is_missing, labels)):
        raise InputError(f"row {[*map(is_missing, labels)].index(True)} has no id or name")
    return [city_id(label if isinstance(label, str | Real) else str(label)) for label in labels]


def _key(label: object) -> str:
    return label_key(label_text(label))
