"""One table as CSV, Markdown and LaTeX. The pages show it through a template."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyaco.report.formatting import label


class Entry(NamedTuple):
    text: str
    strong: bool = False
    aside: str = ""
    """A second line, which only a page has room for."""


class Column(NamedTuple):
    heading: str
    numeric: bool = True


@dataclass(frozen=True)
class ReportTable:
    name: str
    title: str
    note: str
    columns: Sequence[Column]
    blocks: Sequence[Sequence[Sequence[Entry]]]
    """Rows for a person, in blocks with a rule between them."""
    records: Sequence[Mapping[str, object]]
    """Rows for a program, with nothing rounded."""

    def files(self) -> dict[str, bytes]:
        texts = {"csv": as_csv(self), "md": as_markdown(self), "tex": as_latex(self)}
        return {f"tables/{self.name}.{kind}": text.encode() for kind, text in texts.items()}


def as_csv(table: ReportTable) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.records[0])
    writer.writerows(map(_csv_cell, record.values()) for record in table.records)
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        # Some spreadsheets split a line at semicolons, whatever its quotes.
        return re.sub(r"""(^|;)(?=[\s"]*[=+\-@])""", r"\1'", label(value))
    return value


def as_markdown(table: ReportTable) -> str:
    def line(entries: Sequence[Entry]) -> str:
        texts = (f"**{_markdown(e.text)}**" if e.strong else _markdown(e.text) for e in entries)
        return f"| {' | '.join(texts)} |"

    lines = [
        f"**{_markdown(table.title)}.** {_markdown(table.note)}".rstrip(),
        "",
        line([Entry(column.heading) for column in table.columns]),
        line([Entry("---:" if column.numeric else "---") for column in table.columns]),
        *(line(row) for block in table.blocks for row in block),
    ]
    return "\n".join(lines) + "\n"


def _markdown(text: str) -> str:
    # The last three would begin a link by themselves.
    return re.sub(r"[\\`*_\[\]<>|&~$]|@|:(?=//)|(?<=www)\.", r"\\\g<0>", text)


_LATEX = str.maketrans(
    {
        **{char: f"\\{char}" for char in "&%$#_{}"},
        # After the \\ that ends a row, these would be taken for its options.
        **{char: f"{{{char}}}" for char in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "“": "``",
        "”": "''",
        "−": "$-$",
        "±": r"$\pm$",
        "†": r"$^\dagger$",
        "²": "$^2$",
        **{
            char: f"$\\{name}$"
            for char, name in zip(
                "μαβρεχλ",
                ("mu", "alpha", "beta", "rho", "varepsilon", "chi", "lambda"),
                strict=True,
            )
        },
    }
)


def as_latex(table: ReportTable) -> str:
    """A bare tabular for booktabs, so that the author chooses its float and its caption."""

    def line(entries: Sequence[Entry]) -> str:
        texts = ((e.text.translate(_LATEX), e.strong) for e in entries)
        return " & ".join(f"\\textbf{{{t}}}" if strong else t for t, strong in texts) + r" \\"

    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    lines = [
        f"% {f'{table.title}. {table.note}'.translate(_LATEX)}".rstrip(),
        f"\\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line([Entry(column.heading) for column in table.columns]),
    ]
    for block in table.blocks:
        lines += [r"\midrule", *map(line, block)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"]) + "\n"
