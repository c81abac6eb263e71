"""Tell from its content what a table holds."""

from collections.abc import Sequence
from dataclasses import replace

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.options import ReadOptions
from pyaco.io.problems.layouts.columns import (
    Columns,
    headed_columns,
    numbered_columns,
    read_pairs,
    read_points,
)
from pyaco.io.problems.layouts.headerless import (
    ADVICE,
    bare_columns,
    find_body,
    headerless_matrix,
    missing_columns,
    share_of_data,
    sizes_in,
)
from pyaco.io.problems.layouts.matrix import (
    MatrixLayout,
    Triangle,
    diagonal_of,
    find_triangle,
    labelled_matrix,
    read_matrix,
    read_triangle,
)
from pyaco.io.tables.cells import MAX_LINES, SAMPLE_ROWS, Row, Table, table_of, width
from pyaco.io.tables.headings import column_number
from pyaco.io.text.numerals import is_numeral
from pyaco.model.arrays import ProblemData
from pyaco.model.values import counted, shown, tidy, too_many_cities

Sampled = tuple[Table, list[Row]]
TableLayout = MatrixLayout | Triangle | Columns
HEAD_ROWS = 2 * SAMPLE_ROWS


def read_table(tables: Sequence[Table], reading: ReadContext) -> ProblemData:
    """`tables` is one text under each separator that it might have."""
    reading.options.check_fit_table()
    skipped = reading.options.skip_lines or 0
    samples = [_sampled(table, skipped) for table in tables]
    (table, sample), layout = _find_layout(samples, reading)
    if isinstance(layout, Triangle):
        problem = read_triangle(table, layout, reading)
        first, headed = (layout.top[0], True) if layout.top else (layout.start, False)
    elif isinstance(layout, MatrixLayout):
        problem = read_matrix(table, layout, reading)
        first, headed = layout.after + (not layout.top), bool(layout.top)
    else:
        problem = (read_pairs if "from" in layout.roles else read_points)(table, layout, reading)
        first, headed = layout.after + (not layout.header), bool(layout.header)
    above = [row for row in sample if row[0] < first]
    _check_rows_above(above, table, first, headed, len(problem.ids), reading)
    return problem


def columns_in(head: Table, reading: ReadContext) -> Columns | None:
    """Those of points or pairs, as far as a table's first rows tell. Nothing is noted."""
    options = reading.options
    try:
        samples = [_sampled(head, options.skip_lines or 0)]
        (table, _), layout = _find_layout(samples, ReadContext("", options))
    except InputError:
        return None
    if not isinstance(layout, Columns):
        return None
    return layout._replace(roles={role: k + table.margin for role, k in layout.roles.items()})


def _sampled(table: Table, skipped: int) -> Sampled:
    """Without the lines to skip, and the empty columns at the left."""
    if skipped:
        table = replace(
            table, text="\n" * skipped + "".join(table.text.split("\n", skipped)[skipped:])
        )
    sample = table.sample()
    margin = min((len(cells) - width(cells[::-1]) for _, cells in sample), default=0)
    return replace(table, margin=margin), [(number, cells[margin:]) for number, cells in sample]


def _find_layout(samples: list[Sampled], reading: ReadContext) -> tuple[Sampled, TableLayout]:
    """The surer signs come first: labels that match, common headings, shape, rarer headings."""
    options = reading.options
    may_be_matrix = options.layout in (None, "matrix")
    likeliest = max(samples, key=lambda each: share_of_data(each[1]))
    if _is_complete_by_number(options):
        for sampled in (likeliest, *samples):
            if columns := numbered_columns(*sampled, options):
                return sampled, columns
    for sampled in samples if may_be_matrix else ():
        if matrix := labelled_matrix(*sampled, reading):
            return sampled, _triangle_in(matrix, sampled[1]) or matrix
    if found := _by_headings(samples, options, rarer=False):
        return found
    for sampled in samples if may_be_matrix else ():
        if triangle := find_triangle(sampled[1]):
            return sampled, triangle
    body = find_body(*likeliest, reading)
    if body and may_be_matrix and (matrix := headerless_matrix(body, reading)):
        return likeliest, matrix
    if found := _by_headings(samples, options, rarer=True):
        return found
    if body is None:
        raise InputError(f"this is not a TSPLIB file, or a table that pyaco knows; {ADVICE}")
    if options.layout == "matrix":
        raise InputError(
            f"--as matrix takes a square table or a triangle, and this has "
            f"{counted(body.count, 'row')} of {counted(body.width, 'cell')}"
        )
    if {*options.columns} - {"id"}:
        raise missing_columns(body, reading)
    return likeliest, bare_columns(body, reading)


def _triangle_in(matrix: MatrixLayout, sample: list[Row]) -> Triangle | None:
    """Unless the rows are whole: then they are a matrix's, however many cells are blank."""
    rows = [cells for number, cells in sample if number > matrix.after]
    whole = min(map(len, rows)) >= matrix.size + matrix.side
    return None if whole and len(diagonal_of(rows, matrix.side)) == 1 else find_triangle(sample)


def _is_complete_by_number(options: ReadOptions) -> bool:
    roles = {*options.columns}
    whole = any(roles >= needed for needed in ({"x", "y"}, {"lat", "lon"}, {"from", "to", "cost"}))
    return whole and all(
        column_number(column) or (role, column.lower()) == ("id", "none")
        for role, column in options.columns.items()
    )


def _by_headings(
    samples: list[Sampled], options: ReadOptions, *, rarer: bool
) -> tuple[Sampled, Columns] | None:
    if options.layout == "matrix" or _is_complete_by_number(options):
        return None
    for comments in (False, True):
        for table, sample in samples:
            rows = table.sample(comments=True) if comments else sample
            if columns := headed_columns(table, rows, options, rarer=rarer):
                return (table, sample), columns
    return None


def _check_rows_above(
    rows: list[Row], table: Table, first: int, headed: bool, size: int, reading: ReadContext
) -> None:
    """Check or report each row above the table, which begins on line `first`."""
    titles, doubtful = [], []
    for number, cells in rows:
        sizes = sizes_in(cells)
        if sizes[:1] == [size] and (
            len(sizes) == 1
            or sizes[1] in (size, 2, 3)
            or sizes[1] == table.count(first - 1 + headed)
        ):
            reading.facts.append(f"the size from {table.place(number)}")
            continue
        if sizes and not headed:
            raise InputError(
                f"{table.place(number)} seems to give the size {' '.join(map(str, sizes))}, but "
                f"{counted(size, 'stop')} follow; if nothing is missing, give --skip-lines {number}"
            )
        numbers = sum(map(is_numeral, cells[:1000]))
        titles.append(number)
        # Words above the headings are no stop. A row that may be one is never passed over.
        if (numbers > 1 and table.separator != " ") or (
            not headed and reading.options.layout is None
        ):
            doubtful.append((number, " ".join(filter(None, cells))))
    if titles:
        reading.facts.append(f"skipped as a title: {table.places(titles[0], titles[-1])}")
    if doubtful:
        number, text = doubtful[-1]
        reading.notes.append(
            f"{table.place(number)}, {shown(text)}, was skipped as a title; --skip-lines "
            f"{titles[-1]} confirms that, and --as or --columns says what the table holds"
        )


class StopCounter:
    """Refuses a sheet or a list with too many stops, without turning all of it into a table.

    The first rows tell how the others count towards the limit.
    """

    def __init__(self, head: Sequence[Sequence[object]], reading: ReadContext) -> None:
        self._is_too_wide = all(len(row) > _core.MAX_MATRIX_CITIES for row in head[-3:])
        columns = None if self._is_too_wide else columns_in(table_of(head, "row"), reading)
        roles = columns.roles if columns else {}
        self.ends = [roles[end] for end in ("from", "to") if end in roles]
        """The columns that name stops, in a list of pairs."""
        self.most_rows = MAX_LINES
        """Of those that are not empty, the head included."""
        if self._is_too_wide:
            self.most_rows = _core.MAX_MATRIX_CITIES + SAMPLE_ROWS
        elif columns and not self.ends:
            above = sum(any(cell is not None for cell in row) for row in head[: columns.after])
            self.most_rows = _core.MAX_CITIES + above
        self._labels: set[object] = set()
        self._stops: set[str] = set()

    def check_rows(self, count: int) -> None:
        if count > self.most_rows < MAX_LINES:
            raise too_many_cities(matrix=self._is_too_wide)

    def add_end(self, label: object) -> None:
        if isinstance(label, str | int | float) and label not in self._labels:
            self._labels.add(label)
            self._stops.add(tidy(str(label)))
            # A repeated header gives two more.
            if len(self._stops) > _core.MAX_MATRIX_CITIES + 2:
                raise too_many_cities(matrix=True)
