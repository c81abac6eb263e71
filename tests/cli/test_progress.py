import pytest

from pyaco import Progress
from pyaco.cli.progress import _pace


@pytest.mark.parametrize(
    ("iteration", "seconds", "text"),
    [
        (0, 20.0, "  0%"),
        (1, 1.0, "  0%"),
        (1, 10.0, "  0%  2 h 46 min left"),
        (250, 30.0, " 25%  1 min 30 s left"),
        (800, 2.0, " 80%  0.5 s left"),
    ],
)
def test_the_time_left_is_shown_once_it_means_something(iteration, seconds, text):
    assert _pace(Progress(1, 10, iteration, 1000, 5, 0, seconds)) == text
