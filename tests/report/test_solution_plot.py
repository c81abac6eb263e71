import math

import numpy as np
import pytest

import pyaco
from pyaco.report import plot_tour

RECTANGLE = pyaco.Problem.from_coordinates(
    [(0, 0), (3, 4), (3, 0), (0, 4)], ids=["a", "$^$", "c", "d"]
)


def test_a_path_is_drawn_with_its_ends_and_names(ax):
    assert plot_tour(pyaco.solve(RECTANGLE, start="a", end="$^$"), ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [3, 0], [0, 4], [3, 4]]
    assert ax.get_title() == "Open path, 4 stops, length 11"
    assert [text.get_text() for text in ax.texts][1:] == ["Start a", r"End \$^\$", "2 c", "3 d"]
    ax.figure.draw_without_rendering()


def test_a_closed_arc_is_dashed(ax):
    plot_tour(pyaco.solve(pyaco.Problem.from_matrix([[0, 1], [math.inf, 0]])), ax=ax)
    (dashed,) = (line for line in ax.lines if line.get_linestyle() == "--")
    assert dashed.get_xydata() == pytest.approx(np.array([(0, -1), (0, 1)]))


def test_a_solution_has_no_second_environment(ax):
    with pytest.raises(pyaco.InputError, match="a solution has one tour"):
        plot_tour(pyaco.solve(RECTANGLE), 2, ax=ax)
