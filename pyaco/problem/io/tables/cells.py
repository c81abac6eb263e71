"""Split a table's text into rows of cells."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from pyaco.errors import InputError

Row = tuple[int, list[str]]
"""A line's number and its cells, which may still have spaces around them."""

MAX_LINES = 1_000_000
MAX_LINE_CHARACTERS = 2**20
MAX_CELLS = 30_000_000
"""Of a sheet or of JSON records: the largest matrix, with room to spare."""
SAMPLE_ROWS = 100

# A space stands for any run of white space. Rarer separators come first, being surer signs.
_SEPARATORS = "\t;|, "
_EXCEL_HINT = re.compile(r'\s*"?sep=([^\n])"?[,;]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*#+(?: +|$)")
# Only separators, the rules and fences of Markdown, or the last line of TSPLIB.
_EMPTY = re.compile(r'[\s,;|"]*+|[\s|:+]*+[-=]{3}[-=\s|:+]*+|```\w*+\s*+|EOF\s*+')


@dataclass(frozen=True)
class Table:
    text: str
    separator: str
    margin: int = 0
    """The empty columns at the left, which rows leave out."""
    literal: bool = False
    """Whether it was made from cells, so that it has no comments, rules or quotation marks."""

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
                raise InputError(f"line {number}: there is a cell to the left of the table")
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

    def _lines(self) -> Iterator[tuple[int, str]]:
        text, start = self.text, 0
        for number in itertools.count(1):
            end = found if (found := text.find("\n", start)) >= 0 else len(text)
            if end - start > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"line {number}: a table's line has at most {MAX_LINE_CHARACTERS:,} characters"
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
            raise _QuotingError(f"line {number}: a quotation mark is never closed") from None


class _QuotingError(InputError):
    pass


def readings(text: str) -> list[Table]:
    """The text under each separator that it might have."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"a table has at most {MAX_LINES:,} lines")
    if (hint := _EXCEL_HINT.match(text)) and hint[1] in _SEPARATORS:
        return [Table("\n" * hint[0].count("\n") + text[hint.end() :], hint[1])]
    head = text[:MAX_LINE_CHARACTERS]
    return [Table(text, mark) for mark in _SEPARATORS if mark in head or mark == " "]


def table_of(rows: Iterable[Iterable[object]]) -> Table:
    """From the values of a sheet or of JSON, with a line for each row."""
    lines = ["\t".join(map(_cell, row)) for row in itertools.islice(rows, MAX_LINES + 1)]
    if len(lines) > MAX_LINES:
        raise InputError(f"a table has at most {MAX_LINES:,} rows")
    return Table("\n".join(lines), "\t", literal=True)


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
