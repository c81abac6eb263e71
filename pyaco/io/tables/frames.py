"""Data frames and their like as columns, known by their methods so that no library is needed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyaco.errors import InputError
from pyaco.io.context import quoted
from pyaco.io.options import ReadOptions
from pyaco.io.tables.cells import is_cost
from pyaco.io.tables.headings import find_roles
from pyaco.io.text.quantities import cost_table, is_quantity
from pyaco.model.arrays import Matrix, is_frame, is_lazy_frame, is_missing
from pyaco.model.durations import seconds_in
from pyaco.model.values import plain, shown


@dataclass(frozen=True)
class Frame:
    headings: list[str]
    columns: list[NDArray[Any]]
    index: list[Any] | None
    """The rows' labels, where they have any."""
    index_name: str = ""
    may_be_transposed: bool = False
    """Whether it is a dict of dicts such as pandas makes, which does not say which are the rows."""

    @property
    def rows(self) -> int:
        return len(self.columns[0])

    def is_numeric(self, column: int) -> bool:
        values = self.columns[column]
        if values.dtype.kind == "O" and any(isinstance(value, Real) for value in values[:100]):
            return True
        return values.dtype.kind in "iuf" or self._has_units(column)

    def is_convertible(self, column: int) -> bool:
        """Numbers, also as text."""
        first = self.columns[column][:1].tolist()
        return not any(isinstance(value, str) and not is_cost(value) for value in first)

    def first_cells(self, column: int) -> list[str]:
        """As a table in a file would have them."""
        return [*map(_cell, self.columns[column][:100])]

    def numbers(self, columns: Iterable[int]) -> Matrix:
        """With NaN for what is missing."""
        columns = list(columns)
        table = np.empty((self.rows, len(columns)), order="F")
        for place, column in enumerate(columns):
            values = self.columns[column]
            try:
                if values.dtype.kind == "O":
                    values = np.array([None if is_missing(each) else each for each in values])
                if values.dtype.kind in "cmM":
                    raise TypeError
                table[:, place] = values
            except (TypeError, ValueError, OverflowError):
                raise InputError(
                    f"{quoted(self.headings[column])} must hold real numbers"
                ) from None
        return table

    def costs(self, columns: Iterable[int], facts: list[str]) -> Matrix:
        """Numbers that may have units. If they do, `facts` says what they are in now."""
        columns = list(columns)
        if not any(map(self._has_units, columns)):
            return self.numbers(columns)
        arrays = [self.columns[column] for column in columns]
        if all(array.dtype.kind == "m" for array in arrays):
            return cost_table(np.column_stack(arrays), "the costs", facts)
        return cost_table([*zip(*arrays, strict=True)], "the costs", facts)

    def _has_units(self, column: int) -> bool:
        if (kind := self.columns[column].dtype.kind) not in "OU":
            return kind == "m"
        cells = [cell for cell in self.first_cells(column) if cell]
        return any(map(is_quantity, cells)) and all(map(is_cost, cells[:10]))


def frame_of(data: Any, options: ReadOptions) -> Frame:
    if not is_frame(data):
        raise InputError(f"a frame is a data frame, a dict or a list of dicts, not {shown(data)}")
    if is_lazy_frame(data):
        try:
            data = data.collect()
        except Exception as error:
            raise InputError(f"the frame cannot be computed: {str(error)[:200]!r}") from error
    if isinstance(data, Mapping):
        return _of_dict(data, options)
    if isinstance(data, list | tuple):
        return _of_records(data, None)
    if hasattr(data, "iloc"):
        return _of_pandas(data if hasattr(data, "columns") else data.to_frame(), options)
    fields = getattr(getattr(data, "dtype", None), "names", None)
    names = list(fields or getattr(data, "column_names", None) or data.columns)
    return _of_columns(names, [data[name] for name in names], None)


def label_text(label: object) -> str:
    return str(plain(label) if isinstance(label, float) else label)


def _of_dict(data: Mapping[Any, Any], options: ReadOptions) -> Frame:
    keys, values = list(data), list(data.values())
    if (
        keys
        and all(isinstance(key, tuple) and len(key) == 2 for key in keys)
        and np.ndim(values[0]) == 0
    ):
        return _of_columns(["from", "to", "cost"], [*zip(*keys, strict=True), values], None)
    if data.keys() >= {"columns", "data"} and all(isinstance(row, list) for row in data["data"]):
        return _of_columns(data["columns"], [*zip(*data["data"], strict=False)], data.get("index"))
    if values and all(hasattr(v, "iloc") and {*v.index} == {*keys} for v in values):
        return _of_columns(keys, [column.loc[keys] for column in values], keys)
    if values and all(isinstance(value, Mapping) for value in values):
        inner = list(dict.fromkeys(key for value in values for key in value))
        if not data.keys() >= {*inner} and _name_columns(keys, options):
            return _of_columns(keys, [[value.get(key) for key in inner] for value in values], inner)
        whole = all(value.keys() == data.keys() for value in values)
        return replace(_of_records(values, keys), may_be_transposed=whole)
    # As in {"mill": (3, 4), ...}, and unlike columns of two rows.
    pairs = all(isinstance(v, list | tuple | np.ndarray) and len(v) == 2 for v in values)
    if pairs and len(data) > 2 and not _name_columns(keys, ReadOptions()):
        return _of_records([dict(enumerate(point)) for point in values], keys)
    return _of_columns(keys, values, None)


def _name_columns(labels: Iterable[object], options: ReadOptions) -> bool:
    """Whether they are the headings of points or of pairs."""
    headings = [*map(label_text, labels)]
    return find_roles(headings, options.columns, options.layout, rarer=True) is not None


def _of_records(records: Any, index: list[Any] | None) -> Frame:
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError("a list of records must hold only dicts")
    keys = list(dict.fromkeys([key for record in records for key in record]))
    if index and {*keys} <= {*index}:
        keys = index
    return _of_columns(keys, [[record.get(key) for record in records] for key in keys], index)


def _of_pandas(data: Any, options: ReadOptions) -> Frame:
    index, names = list(data.index), list(data.columns)
    columns = [column for _, column in data.items()]
    if data.index.nlevels == 2 and options.layout in (None, "pairs") and index:
        origins, destinations = zip(*index, strict=True)
        if {*origins} & {*destinations} and index != names and not _name_columns(names, options):
            ends = data.index.names if _name_columns(data.index.names, ReadOptions()) else ()
            headings = [
                *(ends or [options.columns.get(end, end) for end in ("from", "to")]),
                *names,
            ]
            return _of_columns(headings, [origins, destinations, *columns], None)
    return replace(_of_columns(names, columns, index), index_name=str(data.index.name or ""))


def _of_columns(names: Any, columns: list[Any], index: Any) -> Frame:
    arrays = [_column(column) for column in columns]
    even = all(array.shape == (len(columns[0]),) for array in arrays)
    if not arrays or not even or len(names) != len(arrays):
        raise InputError("a frame needs columns of single values, all equally long")
    labelled = isinstance(index, list) and len(index) == len(arrays[0])
    return Frame([*map(label_text, names)], arrays, index if labelled else None)


def _column(values: Any) -> NDArray[Any]:
    if isinstance(values, list | tuple):
        return np.fromiter(values, dtype=object, count=len(values))
    if np.ma.isMaskedArray(values):
        return np.array(values.tolist(), dtype=object)
    if (array := np.asarray(values)).ndim == 0:
        raise InputError(f"a frame's column is a list of values, not {shown(values)}")
    return array


def _cell(value: object) -> str:
    seconds = None if isinstance(value, str) else seconds_in(value)
    if is_missing(value if seconds is None else seconds):
        return ""
    return str(value).strip() if seconds is None else f"{seconds:.9f}s"
