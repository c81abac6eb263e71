"""A table's text as rows of cells, and the ids and costs in them."""

import csv
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pyaco import _core
from pyaco.errors import InputError
from pyaco.io.context import ReadContext
from pyaco.io.text.numerals import decimal_mark, is_plain, to_number
from pyaco.io.text.quantities import EXPECTED, in_one_unit, is_amount, is_quantity, rough_amount
from pyaco.model.values import CityId, other_spelling, shown

Row = tuple[int, list[str]]
"""A line's number and its cells, which may still have spaces around them."""
Noun = Literal["line", "row", "record"]

MAX_LINES = 1_000_000
MAX_LINE_CHARACTERS = 2**20
MAX_CELLS = 30_000_000
"""Of a sheet or of JSON records: the largest matrix, with room to spare."""
SAMPLE_ROWS = 100
UNCOMPUTED = "#UNCOMPUTED:"
"""Before its cell's name, this stands for a workbook's formula that has no stored result."""

# A space stands for any run of white space. Rarer separators come first, being surer signs.
_SEPARATORS = "\t;|, "
_NEEDS_QUOTES = re.compile(r'[,;\t|"\n\r]')
_WHOLE_AS_DECIMAL = re.compile(r"(-?[0-9]{1,18})[.,]0+")
_EXCEL_HINT = re.compile(r'\s*"?sep=([^\n])"?[,;]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*#+(?: +|$)")
# Only separators, the rules and fences of Markdown, or the last line of TSPLIB.
_EMPTY = re.compile(r'[\s,;|"]*+|[\s|:+]*+[-=]{3}[-=\s|:+]*+|```\w*+\s*+|EOF\s*+')

CLOSED = {
    *("", "inf", "+inf", "infinity", "∞", "-", "–", "—"),
    *("na", "n/a", "#n/a", "<na>", "nan", "null", "none"),
}


@dataclass(frozen=True)
class Table:
    text: str
    separator: str
    margin: int = 0
    """The empty columns at the left, which rows leave out."""
    literal: bool = False
    """Whether it was made from cells, so that it has no comments, rules or quotation marks."""
    noun: Noun = "line"
    """What messages call a line. Records count from the second, since the first has their keys."""

    def place(self, number: int) -> str:
        """A line, in the words of a message."""
        if self.noun != "record":
            return f"{self.noun} {number}"
        return f"record {number - 1}" if number > 1 else "the keys"

    def places(self, first: int, last: int) -> str:
        if first == last:
            return self.place(first)
        if self.noun == "record":
            return f"{self.place(first)} to {self.place(last)}"
        return f"{self.noun}s {first} to {last}"

    def rows(
        self, *, after: int = 0, most: int = -1, comments: bool | Callable[[Row], bool] = False
    ) -> Iterator[Row]:
        """The rows that are not empty and begin past line `after`.

        Only `most` cells need be split off. `comments` says which comment lines are rows too: all,
        without their mark; or those, with it, that a function picks.
        """
        lines = self._lines()
        most = most if most < 0 else most + self.margin
        for number, line in lines:
            if not self.literal and (comment := _COMMENT.match(line)):
                text = line[comment.end() :]
                if comments is True:
                    line = text
                elif not (comments and number > after and comments(self._alone(number, text))):
                    continue
            if not line.strip() if self.literal else _EMPTY.fullmatch(line):
                continue
            # Rows before `after` are parsed too, since one may end on a later line.
            quoted = not self.literal and '"' in line
            cells = self._quoted(number, line, lines) if quoted else self.split(line, most)
            if number <= after:
                continue
            if self.margin and any(map(str.strip, cells[: self.margin])):
                raise InputError(f"{self.place(number)}: there is a cell to the left of the table")
            yield number, cells[self.margin :]

    def count(self, after: int, limit: int | None = None) -> int:
        return sum(1 for _ in itertools.islice(self.rows(after=after, most=1), limit))

    def line(self, number: int) -> str:
        return next(itertools.islice(self._lines(), number - 1, None))[1]

    def split(self, line: str, most: int = -1) -> list[str]:
        return line.split(None if self.separator == " " else self.separator, most)

    def sample(self, *, comments: bool = False) -> list[Row]:
        """The first rows, trimmed. Quotes that do not suit this separator end it early."""
        rows: list[Row] = []
        size = 0
        try:
            for number, cells in itertools.islice(self.rows(comments=comments), SAMPLE_ROWS):
                rows.append((number, [cell.strip() for cell in cells]))
                if (size := size + len(cells)) > 20_000:
                    break
        except _QuotingError:
            pass
        return rows

    def decimal_mark(self, rows: Iterable[Row]) -> str:
        return decimal_mark(rows, semicolons=self.separator == ";", place=self.place)

    def _lines(self) -> Iterator[tuple[int, str]]:
        text, start = self.text, 0
        for number in itertools.count(1):
            end = found if (found := text.find("\n", start)) >= 0 else len(text)
            if end - start > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{self.place(number)}: a table's line has at most {MAX_LINE_CHARACTERS:,} "
                    "characters"
                )
            yield number, text[start:end]
            if found < 0:
                return
            start = end + 1

    def _alone(self, number: int, line: str) -> Row:
        try:
            return number, self._quoted(number, line, iter(()))[self.margin :]
        except _QuotingError:
            return number, []

    def _quoted(self, number: int, line: str, later: Iterator[tuple[int, str]]) -> list[str]:
        """A quoted cell may go on over later lines."""
        if self.separator == " ":
            line = line.replace("\t", " ").strip()

        def source() -> Iterator[str]:
            yield line + "\n"
            yield from (text + "\n" for _, text in later)
            raise csv.Error

        try:
            return next(csv.reader(source(), delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            raise _QuotingError(f"{self.place(number)}: a quotation mark is never closed") from None


class _QuotingError(InputError):
    pass


def candidate_tables(text: str) -> list[Table]:
    """The text under each separator that it might have."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"a table has at most {MAX_LINES:,} lines")
    if (hint := _EXCEL_HINT.match(text)) and hint[1] in _SEPARATORS:
        return [Table("\n" * hint[0].count("\n") + text[hint.end() :], hint[1])]
    head = text[:MAX_LINE_CHARACTERS]
    return [Table(text, mark) for mark in _SEPARATORS if mark in head or mark == " "]


def table_of(rows: Iterable[Iterable[object]], noun: Noun) -> Table:
    """From the values of a sheet or of JSON, with a line for each row."""
    lines = ["\t".join(map(_cell, row)) for row in itertools.islice(rows, MAX_LINES + 1)]
    if len(lines) > MAX_LINES:
        raise InputError(f"a table has at most {MAX_LINES:,} rows")
    return Table("\n".join(lines), "\t", literal=True, noun=noun)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\t", " ").replace("\r", "").replace("\n", " ")
    return "" if value is None else str(value)


def cell_at(cells: Sequence[str], column: int) -> str:
    """Empty past the row's end."""
    return cells[column] if column < len(cells) else ""


def width(cells: list[str]) -> int:
    """Up to the last cell that is not empty."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return end


def label_ids(table: Table, labels: Sequence[tuple[int, str]]) -> list[CityId]:
    """Each label comes with its line. "7" is a number, and "007" a name."""
    for number, label in labels:
        if not label:
            raise InputError(f"{table.place(number)}: a city has no id or name")
    if all(_WHOLE_AS_DECIMAL.fullmatch(label) for _, label in labels):
        return [other_spelling(label.rstrip("0")[:-1]) for _, label in labels]
    return [other_spelling(label) for _, label in labels]


def distinct_ids(table: Table, labels: Sequence[tuple[int, str]]) -> list[CityId]:
    lines: dict[CityId, int] = {}
    for (number, _), city in zip(labels, label_ids(table, labels), strict=True):
        if city in lines:
            raise InputError(
                f"{table.place(number)}: id {shown(city)} is used twice, "
                f"first on {table.place(lines[city])}"
            )
        lines[city] = number
    return list(lines)


def is_closed(cell: str, no_road: float | str | None = None) -> bool:
    return (word := cell.lower()) in CLOSED or word == no_road


def is_cost(cell: str, no_road: float | str | None = None) -> bool:
    return is_closed(cell, no_road) or is_amount(cell)


def diagonal_mark(cell: str) -> str:
    """The cell as it counts on a diagonal, where any 0 and any mark are alike."""
    number = rough_amount(cell)
    return str(number) if number else "0"


def off_diagonal(cells: list[str], size: int, column: int) -> list[str]:
    """The row's `size` cells, with 0 for whatever is on the diagonal."""
    if len(cells) < size or width(cells) > size:
        found = len(cells) if len(cells) < size else width(cells)
        raise InputError(f"there are {found:,} costs for {size:,} cities")
    return [*cells[:column], "0", *cells[column + 1 : size]]


def _may_have_other_marks(table: Table) -> bool:
    """Whether the numbers may be spelt otherwise than in Python."""
    if table.separator == ",":
        return '"' in table.text
    return "," in table.text or (table.separator == ";" and "." in table.text)


class CostSpelling(NamedTuple):
    mark: str
    """The decimal mark."""
    no_road: float | str | None
    quantities: Mapping[str, float]
    """The value of each cell that has a unit."""

    @classmethod
    def of(cls, table: Table, costs: Callable[[], Iterable[Row]], reading: ReadContext) -> Self:
        """All `costs` are gone through only if they have units, or the mark is in doubt."""
        no_road = reading.options.no_road

        def cells() -> Iterator[tuple[str, int]]:
            for number, row in costs():
                yield from ((cell.strip(), number) for cell in row)

        def is_road(cell: str) -> bool:
            return cell.lower() != no_road and to_number(cell, ".") != (no_road or 0)

        first = next((cell for cell, _ in cells() if is_road(cell) and rough_amount(cell)), "")
        if not is_quantity(first):
            return cls(
                table.decimal_mark(costs()) if _may_have_other_marks(table) else ".", no_road, {}
            )
        lines: dict[str, int] = {}
        for cell, number in cells():
            lines.setdefault(cell, number)
        roads = {cell: number for cell, number in lines.items() if is_road(cell)}
        quantities, unit = in_one_unit(roads, table.place, semicolons=table.separator == ";")
        reading.facts.append(f"in {unit}")
        zeros = {cell: 0.0 for cell in lines if rough_amount(cell) == 0}
        return cls(".", no_road, zeros | quantities)

    def row(self, cells: list[str], ids: list[CityId]) -> ArrayLike:
        costs = self.whole_row("\t".join(cells), "\t", len(cells))
        if costs is not None:
            return costs
        return [self.cost(cell.strip(), city) for cell, city in zip(cells, ids, strict=True)]

    def whole_row(self, text: str, separator: str, size: int) -> ArrayLike | None:
        """The quick way. None unless the text is just `size` sound costs."""
        spaced = separator == " "
        if not spaced:
            text = f"\t{text}\t".replace(separator, "\t")
            # Two rounds fill neighbouring empty cells.
            text = text.replace("\t\t", "\tinf\t").replace("\t\t", "\tinf\t")[1:-1]
        if self.mark == ",":
            text = text.replace(".", "?").replace(",", ".")
        if "a" in text or "A" in text:
            text = text.replace("NaN", "inf").replace("nan", "inf").replace("NA", "inf")
        if not is_plain(text) or "\n" in text or not text.strip():
            return None
        try:
            costs = np.loadtxt([text], delimiter=None if spaced else "\t", ndmin=1)
        except ValueError:
            return None
        closed = np.count_nonzero(costs > _core.MAX_MAGNITUDE)
        if len(costs) != size or (closed and closed != text.count("inf")):
            return None
        if isinstance(self.no_road, float):
            costs[costs == self.no_road] = math.inf
        return costs if costs.min() >= 0 else None

    def cost(self, cell: str, destination: CityId) -> float:
        cost = self.quantities[cell] if cell in self.quantities else to_number(cell, self.mark)
        if cost is None and is_closed(cell, self.no_road):
            return math.inf
        if cost is not None and cost == self.no_road:
            return math.inf
        if cost is not None and 0 <= cost <= _core.MAX_MAGNITUDE:
            return cost
        what = f"the cost to {shown(destination)}, {shown(cell)},"
        if cost is None and is_quantity(cell) and not self.quantities:
            raise InputError(f"{what} has a unit, and the costs before it have none")
        if cost is None and is_amount(cell):
            raise InputError(f"{what} has another decimal mark than the other numbers")
        # A cell with digits is meant as a cost, and closing its road would do harm.
        if cost is None and re.search("[0-9]", cell):
            raise InputError(f"{what} is not {EXPECTED}")
        value = shown(cell) if cost is None else f"{cost:.17g}"
        raise InputError(
            f"{what} is not a number from 0 to {_core.MAX_MAGNITUDE:g}; if it stands for no road, "
            f"give --no-road {value}"
        )


def csv_line(cells: Iterable[object]) -> str:
    """Unlike `csv`, it also quotes the separators that spreadsheets of other countries split at."""
    texts = ("" if cell is None else str(cell) for cell in cells)
    quoted = (
        '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
        for text in texts
    )
    return ",".join(quoted) + "\n"
