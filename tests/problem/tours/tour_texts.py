"""The text of a tour's file, for a tour that no search found."""

from pyaco.problem.tours.formats import itinerary_text
from pyaco.problem.tours.itinerary import Itinerary


def tour_file_text(path, problem, tour, *, length, closed):
    return itinerary_text(path, Itinerary.of(problem, tour, length, closed))
