"""Tours to and from files, without a search."""

from pyaco.io.text.decoding import read_text
from pyaco.io.tours.formats import itinerary_text, parse_tour
from pyaco.model.itinerary import Itinerary
from pyaco.model.values import located


def tour_file_text(path, problem, tour, *, length, closed):
    return itinerary_text(path, Itinerary.of(problem, tour, length, closed))


def read_tour(path, problem):
    """As `initial` reads it, but with no repair."""
    with located(str(path)):
        return parse_tour(read_text(path), problem)
