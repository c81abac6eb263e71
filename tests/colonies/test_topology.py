import itertools
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyaco import InputError, Result, Settings, run
from pyaco.colonies.topology import named_receivers, read_receivers, send_interval


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("links") / "links.txt"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_receivers(str(path), 3)

    return read


def test_topologies():
    assert named_receivers("pir", 3) == [[], [], []]
    assert named_receivers("ring", 3) == [[1], [2], [0]]
    assert named_receivers("compl", 3) == [[1, 2], [0, 2], [0, 1]]
    assert named_receivers("cube", 4) == [[1, 2], [0, 3], [0, 3], [1, 2]]
    assert named_receivers("cube", 8)[5] == [1, 4, 7]
    for name in ("pir", "ring", "cube", "compl"):
        assert named_receivers(name, 1) == [[]]


def test_schedules():
    schedules = ("automatic", "short", "long", 7)
    assert [send_interval(each, 2099) for each in schedules] == [0, 20, 209, 7]
    assert [send_interval(each, 9) for each in schedules] == [0, 1, 1, 7]


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n0 2\n2 1\n",
        "# a comment\n\n2 -> 1  # another\n0->2\n0\t1\n0 1",
        'Links for run 2\r\n"from";"to"\r\n"0";"1";\r\n;;\r\n0;2\r\n2.0;1.0\r\n',
        "to,from\n1,0\n2,0\n1,2\n",
        "0,1\n0,2\n2,1\n".encode("utf-16"),
        "# Zürich\n0,1\n0,2\n2,1\n".encode("cp1252"),
    ],
)
def test_spellings(read, content):
    assert read(content) == [[1, 2], [], [1]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1\n\n1 3\n", "line 3: there is no colony 3; with mu = 3 they count from 0 to 2"),
        ("-1 0", "line 1: there is no colony -1"),
        ("1 1", "line 1: colony 1 cannot send to itself"),
        ("0 1 2", "line 1: a link is"),
        ("O 1\n1 2", "line 1: a link is"),
        ("0 to 1\n1 2", "line 1: a link is"),
        ("0-1\n1 2", "line 1: a link is"),
        ("0 1\nfrom to", "line 2: a link is"),
        ("from,to\n#REF!,1\n1,2", "line 2: a link is"),
        ("0 1.5", "line 1: a link is"),
        ("# nothing", "no links"),
    ],
)
def test_faults(read, content, message):
    with pytest.raises(InputError, match=f"links.txt: {message}"):
        read(content)


@given(st.binary() | st.text("012 \n,#->.x"))
def test_any_bytes_give_links_or_a_message(read, content):
    with suppress(InputError):
        for sender, receivers in enumerate(read(content)):
            assert set(receivers) <= {0, 1, 2} - {sender}


def test_a_misspelt_name_lists_the_topologies():
    with pytest.raises(InputError, match=r"pir, ring, cube, compl .* no file 'rnig'"):
        run(topology="rnig")


def test_a_file_of_a_ring_is_the_ring(tmp_path):
    (tmp_path / "ring.txt").write_text("0 1\n1 2\n2 0\n")
    named, filed = (
        run("random:40", mu=3, frequency=30, topology=topology)
        for topology in ("ring", tmp_path / "ring.txt")
    )
    assert named.migrations
    assert (filed.migrations, filed.environments) == (named.migrations, named.environments)


def test_pairs_and_graphs_are_topologies(tmp_path):
    def result(topology):
        return run("random:30", mu=3, topology=topology, frequency=30)

    ring = result([(2, 0), [0, 1], (1, 2), (0, 1)])
    assert ring.settings.topology == ring.links == ((0, 1), (1, 2), (2, 0))
    assert ring.migrations == result("ring").migrations != ()
    assert ring == result(nx.cycle_graph(3, nx.DiGraph)) == result(np.array(ring.links))
    assert ring == result(nx.MultiDiGraph(ring.links * 2)) == result(iter(ring.links))
    assert result(nx.cycle_graph(3)).migrations == result("compl").migrations
    assert result([]).environments == result("pir").environments
    ring.save(tmp_path / "run.json")
    assert Result.load(tmp_path / "run.json") == ring


@pytest.mark.parametrize(
    ("topology", "cause"),
    [
        ([(0, 4)], "there is no colony 4; with mu = 4 they count from 0 to 3"),
        ([(0, -1)], "there is no colony -1"),
        ([(0, 1.0)], "there is no colony 1.0"),
        ([(0, True)], "there is no colony True"),
        ([(0, 10**5000)], "there is no colony a huge number"),
        ([(1, 1)], "colony 1 cannot send to itself"),
        ((0, 1), "a link is a pair .*, not 0"),
        (["01"], "a link is a pair"),
        ([{0, 1}], "a link is a pair"),
        ({0: [1]}, "a link is a pair"),
        ([(0, 1, 2)], "a link is a pair"),
        (np.array(3), "topology must be"),
        (itertools.repeat((0, 1)), "at most 2,100,000 links"),
        (nx.empty_graph(5), "there is no colony 4"),
        (nx.path_graph("ab"), "there is no colony 'a'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_pairs_and_graphs(topology, cause):
    with pytest.raises(InputError, match=cause):
        Settings(topology=topology)
