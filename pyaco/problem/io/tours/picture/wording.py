"""What a picture says about its tour."""

import math
import statistics
from collections.abc import Callable

from pyaco.problem.io.tours.itinerary import UNITS, Itinerary
from pyaco.problem.values import counted


def cost_format(itinerary: Itinerary) -> Callable[[float], str]:
    """One number of decimals for all of a tour's costs, so that a column of them lines up."""
    sizes = [abs(float(leg)) for leg in itinerary.legs if leg and math.isfinite(leg)]
    decimals = 0
    if not all(size.is_integer() for size in sizes):
        decimals = max(2, 2 - math.floor(math.log10(statistics.median_low(sizes))))

    def text(cost: float) -> str:
        if math.isinf(cost):
            return "closed"
        return f"{cost:,.{decimals}f}" if abs(cost) < 1e12 and decimals < 9 else f"{cost:.6g}"

    return text


def summary(itinerary: Itinerary) -> str:
    """Such as "Round trip, 40 stops, length 80.61 km"."""
    size = len(itinerary.stops)
    shape = "Round trip" if itinerary.closed else "Open path"
    if blocked := sum(map(math.isinf, itinerary.legs)):
        length = f"needs {'a closed arc' if blocked == 1 else f'{blocked:,} closed arcs'}"
    else:
        unit = UNITS.get(itinerary.metric or "", "")
        length = f"length {cost_format(itinerary)(itinerary.length)} {unit}".rstrip()
    return f"{shape}, {counted(size, 'stop')}, {length}"


def has_names(itinerary: Itinerary) -> bool:
    """Beside a name, a label also gives the stop's turn. Beside a number, that would confuse."""
    return any(isinstance(city, str) for city in itinerary.stops)


def label_note(itinerary: Itinerary) -> str:
    """What the marks and numbers in the picture mean."""
    numbers = "Stops show their order in bold" if has_names(itinerary) else "Stops show their ids"
    costs = ", and legs their costs" * (itinerary.points is None)
    return f"The large disc is the start. {numbers}{costs}."
