import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pyaco
from pyaco.report import plot_best_lengths, plot_diversity, plot_migrations, plot_tour
from pyaco.report.run_plots import length_range, thinned
from pyaco.report.run_projection import project_run

QUICK = {"frequency": 2, "ants": 2, "threads": 1}


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_tour_has_its_length_and_its_changes(result, ax):
    assert plot_tour(result, 2, ax=ax) is ax
    before, now, _ = result.environments
    steps = np.diff(ax.lines[0].get_xydata(), axis=0)
    assert np.floor(np.hypot(*steps.T) + 0.5).sum() == now.best_length
    for name, each, cities in [("6 added", now, now.added), ("6 removed", before, now.removed)]:
        expected = [list(each.coordinates[each.cities.index(city)]) for city in cities]
        assert lines(ax)[name].tolist() == expected


@pytest.mark.parametrize("environment", [0, -1, 4])
def test_an_environment_that_the_run_lacks(result, ax, environment):
    with pytest.raises(pyaco.InputError, match="the run has 3, counted from 1"):
        plot_tour(result, environment, ax=ax)


def test_the_mean_of_the_shortest_line_is_the_offline_performance(result, ax):
    drawn = lines(plot_best_lengths(result, ax=ax))
    assert all(f"colony {colony}" in drawn for colony in range(4))
    at, lengths = drawn["shortest"].T
    # Just before iteration t + 1 the line is at the length held after t, except across a change.
    held = lengths[np.searchsorted(at, np.arange(1, 61), side="right") - 1]
    held[19::20] = [each.best_length for each in result.environments]
    assert held.mean() == pytest.approx(result.offline_performance)


def test_a_closed_arc_does_not_flatten_the_lengths(result):
    environment = replace(result.environments[0], best_length=100, curves=(((1, 1e12), (2, 100)),))
    assert length_range([environment]) == (99, 101)


def test_diversity(result, ax):
    assert plot_diversity(result, ax=ax).lines[0].get_xydata().tolist() == [
        list(point) for point in result.diversity
    ]
    long = replace(result, diversity=tuple((at, at % 2) for at in range(1, 4001)))
    assert thinned(long.diversity) == tuple((at, 0.5) for at in range(2, 4001, 2))
    plot_diversity(replace(result, diversity=()), ax=ax)
    assert ax.texts[0].get_text() == "diversity was not measured"


def test_each_arrow_has_its_count(result, ax):
    plot_migrations(result, ax=ax)
    crossed = Counter(each[1:3] for each in result.migrations)
    assert len(ax.patches) == 4
    assert [text.get_text() for text in ax.texts[:4]] == [
        str(count) for count in sorted(crossed[link] for link in result.links)
    ]


def test_many_colonies_make_a_grid(ax):
    result = pyaco.run("random:20", mu=32, topology="ring", environments=2, **QUICK)
    grid = plot_migrations(result, ax=ax).images[0].get_array()
    assert [tuple(link) for link in np.argwhere(~grid.mask)] == sorted(result.links)
    assert grid.sum() == len(result.migrations) > 0


def projected(points, **options):
    problem = pyaco.Problem.from_coordinates(points, **options)
    return project_run(pyaco.run(problem, magnitude=0, environments=1, **QUICK))


def test_a_map_has_north_up_and_spans_the_date_line():
    drawn = projected([(59, 179), (61, -179)], metric="sphere").points
    assert drawn[1] - drawn[0] == pytest.approx([1, 2])
    # TSPLIB writes 30 minutes as .30.
    drawn = projected([(-0.30, 0), (0.30, 1.30)], metric="GEO").points
    assert drawn[1] - drawn[0] == pytest.approx([1.5, 1])


def test_a_tour_round_the_world_leaves_the_map_at_its_sides():
    world = projected([(0, 0), (0, 110), (0, 220)], metric="sphere")
    x = world.outline([0, 1, 2])[:, 0]
    assert x == pytest.approx([0, 110, 220, 360, np.nan, -140, 0], nan_ok=True)


def test_a_city_that_moves_has_two_places(tmp_path):
    changes = tmp_path / "changes.jsonl"
    changes.write_text('{"remove": [1], "add": [{"id": 1, "x": 7, "y": 8}]}')
    drawn = project_run(pyaco.run([(0, 0), (1, 2), (5, 0)], changes=changes, **QUICK))
    _, added, removed = drawn.environments[1]
    assert drawn.points[[*added, *removed]].tolist() == [[7, 8], [1, 2]]


def test_without_coordinates_the_first_tour_is_a_circle(result):
    bare = tuple(replace(each, coordinates=None) for each in result.environments)
    drawn = project_run(replace(result, environments=bare))
    angles = np.arctan2(*drawn.points.T) % (2 * np.pi)
    assert np.hypot(*drawn.points.T) == pytest.approx(1)
    assert len(set(angles)) == len(angles)
    assert (np.diff(angles[drawn.environments[0].tour]) < 0).sum() <= 1


def test_the_overview_is_drawn(tmp_path):
    script = Path(__file__).parents[2] / "examples" / "overview.py"
    subprocess.run([sys.executable, script, tmp_path / "overview.png"], check=True)
    with Image.open(tmp_path / "overview.png") as image:
        assert image.width > 3 * image.height
