import csv
import io
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from pyaco.report.drawing import add_legend, literal, set_title
from pyaco.report.formatting import label, number
from pyaco.report.tables import Column, Entry, ReportTable, as_csv, as_latex, as_markdown

SIGNS = st.lists(
    st.sampled_from([*"\\`*_[]()<>|&~$#!{}%^@:;=+-'\"\n\tab", "amp", "http://"]), min_size=1
).map("".join)


def table_of(*texts, value=0.0):
    rows = [[Entry(label(text)), Entry("1 ± 2", strong=True)] for text in texts]
    records = [{"name": text, "value": value} for text in texts]
    return ReportTable(
        "t", "Title", "A 5% note.", [Column("μ", False), Column("ε²")], [rows], records
    )


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (30412.66, "30,412.7"),
        (12345678, "12,345,678"),
        (0.5, "0.500000"),
        (0.0, "0"),
        (1.25e-9, "1.25e-09"),
        (float("inf"), "inf"),
        (None, "–"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


@given(SIGNS, st.floats(allow_nan=False))
def test_csv_rounds_nothing_and_starts_no_formula(text, value):
    _, (name, written) = csv.reader(io.StringIO(as_csv(table_of(text, value=value))))
    assert float(written) == value
    assert name.replace("'", "") == label(text).replace("'", "")
    assert not any(part.lstrip('" ').startswith(tuple("=+-@")) for part in name.split(";"))


@given(SIGNS)
def test_markdown_shows_any_name_as_it_is(text):
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(as_markdown(table_of(text)))
    *_, name, mean = (token.children for token in tokens if token.type == "inline")
    assert [(part.type, part.content) for part in name] == [("text", label(text))]
    assert "strong_open" in [part.type for part in mean]


def test_latex():
    lines = as_latex(table_of(r"[\input{a_b}] & 5% $#")).splitlines()
    assert lines[1:4] == [r"\begin{tabular}{lr}", r"\toprule", r"$\mu$ & $\varepsilon$$^2$ \\"]
    name = r"{[}\textbackslash{}input\{a\_b\}{]} \& 5\% \$\#"
    assert lines[5] == name + r" & \textbf{1 $\pm$ 2} \\"


def test_latex_compiles(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex and booktabs: apt-get install texlive-latex-recommended")
    table = as_latex(table_of(r"\undefined{ & ^~<>|#$_%", "[a", "* † −1 é αβρ"))
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{table}"
    (tmp_path / "t.tex").write_text(document + r"\end{document}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, input=b"", check=True)


@pytest.mark.parametrize("name", [r"$\nosuch{$", r"\$a$ \\$_$", "_hidden"])
def test_a_figure_takes_no_name_for_mathematics(ax, name):
    ax.plot([1, 2], label=literal(name))
    add_legend(ax)
    set_title(ax, name)
    (entry,) = ax.get_legend().get_texts()
    assert entry.get_text().strip().replace(r"\$", "$") == name
    assert ax.title.get_window_extent().width > 0
