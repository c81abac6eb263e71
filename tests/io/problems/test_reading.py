import csv
import gzip
import io
import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyaco import solve
from pyaco.errors import InputError, RunError
from pyaco.io.problems.formats.tsplib import tsplib_text
from pyaco.io.problems.instances import load_instance, read
from pyaco.model.problem import Problem
from tests.io.tours.tour_texts import read_tour, tour_file_text

PLACES = Problem.from_coordinates([(1, 2), (3.5, 4), (5, 7)], metric="sphere", ids=["a", "b", 3])


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_all_of_tsplib_loads_and_its_optimal_tours_have_their_lengths(shared_data):
    folder = shared_data / "tsplib"
    optima = {row["instance"]: int(row["optimum"]) for row in table(folder / "optima.csv")}
    tours = {path.name.removesuffix(".opt.tour"): path for path in folder.glob("*.opt.tour")}
    assert tours
    for path in folder.glob("*tsp"):
        if path.stem == "linhp318":
            with pytest.raises(InputError, match="FIXED_EDGES_SECTION"):
                read(path)
            continue
        problem = read(path)
        assert problem.symmetric == (path.suffix == ".tsp")
        if tour := tours.pop(path.stem, None):
            assert problem.length(read_tour(tour, problem)) == optima[path.stem], path.stem
    assert not tours


def test_the_small_cases_give_their_expected_rows(shared_data):
    folder = shared_data / "inputs"
    for case in table(folder / "expected.csv"):
        path = folder / case["file"]
        if case["exit_status"] != "0":
            error = InputError if case["exit_status"] == "2" else RunError
            with pytest.raises(error, match=case["cause_to_name"]):
                read(path).check_passable()
            continue
        problem = read(path)
        problem.check_passable()
        costs = problem.costs.matrix()
        # Cities in one place count as one, which keeps the number of tours small.
        first, *rest = np.unique(costs, axis=0, return_index=True)[1]
        tours = np.array([(first, *order, first) for order in itertools.permutations(rest)])
        shortest = costs[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()
        assert shortest == pytest.approx(float(case["shortest_length"]), rel=1e-8), path.name


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "u1"])
@pytest.mark.parametrize("order", "CF")
def test_an_arrays_shape_says_what_it_is(dtype, order, tmp_path):
    path = tmp_path / "any.name"
    for rows, length in (([[0, 0], [3, 0], [3, 4]], 12), ([[0, 1, 9], [9, 0, 2], [4, 9, 0]], 7)):
        array = np.array(rows, dtype, order=order)
        path.write_bytes(gzip.compress(npy(array)))
        assert read(path).length([0, 1, 2]) == load_instance(array).length([0, 1, 2]) == length


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (npy(np.ones((4, 3))), "4 × 3"),
        (npy(np.array([[0, 1], [1, 0]])), "two points or a matrix"),
        (npy(np.arange(9).reshape(3, 3)), "three points in space or a matrix"),
        (npy(np.array([[None, 1]])), "real numbers"),
        (npy(np.ones((4, 2)))[:-1], "cut off"),
        (npy(np.ones((4, 2))).replace(b"(4, 2), }     ", b"(999999, 2), }"), "too many"),
    ],
    ids=range(6),
)
def test_refuses_an_unclear_or_broken_array(data, cause, tmp_path):
    (tmp_path / "a.npy").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.npy")


SAMPLES = [
    b"",
    b'title\nid;x;y\na;1,5;2\n"b";3;4\n',
    b"lat,lon\n51.5N,8\xc2\xb07'W\n1,2\n",
    b",a,b,c\na,0,1,\nb,4,0,2\nc,3,7,0\n",
    b"0 1 2\n4 0 2\n3 7 0\n",
    b"1,2\n3,4\n5,6\n",
    npy(np.ones((3, 2))),
    gzip.compress(b"x,y\n1,2\n", mtime=0),
    tsplib_text(PLACES).encode(),
    tsplib_text(Problem.from_matrix([[0, 1], [np.inf, 0]])).encode(),
    *(
        tour_file_text(f"t.{suffix}", PLACES, PLACES.ids, length=1, closed=True).encode()
        for suffix in ("tour", "csv", "json", "geojson")
    ),
]
DAMAGE = st.tuples(
    st.floats(0, 1),
    st.integers(0, 12),
    st.binary(max_size=6) | st.text('019.,;:|#-e²"[]{} \t\n\x1b', max_size=6).map(str.encode),
)


def damaged(data, damages):
    for share, cut, inserted in damages:
        start = int(share * len(data))
        data = data[:start] + inserted + data[start + cut :]
    return data


@pytest.mark.filterwarnings("ignore::pyaco.InputWarning")
@settings(max_examples=300)
@given(st.sampled_from(SAMPLES), st.lists(DAMAGE, max_size=3))
def test_no_bytes_crash_a_reader(tmp_path_factory, sample, damages):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(damaged(sample, damages))
    for reader in (read, lambda path: read_tour(path, PLACES)):
        try:
            said = repr(reader(path))
        except InputError as error:
            said = str(error)
        assert said.isprintable()


@pytest.mark.parametrize("kind", ["more-inputs", "road-inputs"])
def test_the_files_that_users_brought_give_their_lengths(shared_data, kind):
    folder = shared_data / kind
    for case in table(folder / "expected.csv"):
        with warnings.catch_warnings(record=True, action="always") as notes:
            try:
                length = solve(folder / case["file"], iterations=1).length
            except InputError as error:
                assert (case["or_else"], "--" in str(error)) == ("refusal", True)  # noqa: PT017
                continue
        if length != pytest.approx(float(case["shortest_length"]), rel=1e-8):
            assert (case["or_else"], "--" in str(notes[0].message)) == ("note", True), case
