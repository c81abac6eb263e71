"""Which column of a list of pairs holds the costs."""

from collections.abc import Callable, Sequence

from pyaco.errors import InputError
from pyaco.io.context import ReadContext, listed, quoted
from pyaco.io.tables.cells import UNCOMPUTED
from pyaco.io.tables.headings import Roles, choice, heading, id_columns, words_of
from pyaco.io.text.numerals import is_numeral
from pyaco.io.text.quantities import is_quantity

_OF_COSTS = {
    *("cost", "costs", "price", "fare", "distance", "dist", "length", "duration", "time"),
    *("km", "kilometres", "kilometers", "metres", "meters", "mi", "miles", "mileage"),
    *("seconds", "secs", "sec", "minutes", "mins", "min", "hours", "traveltime"),
    *("kosten", "entfernung", "distanz", "dauer", "fahrzeit", "minuten", "kilometer"),
    *("coût", "durée", "temps", "distancia", "duración", "tiempo", "afstand", "reistijd"),
}
_OF_OTHER_THINGS = {"speed", "per", "limit", "departure", "arrival", "start", "end", "zone", "day"}
_OF_LABELS = {"id", "no", "nr", "num", "number", "ref", "code", "index", "line", "route"}


def cost_column(
    headings: Sequence[str],
    roles: Roles,
    sample: Callable[[int], Sequence[str]],
    reading: ReadContext,
) -> int:
    """The one that is headed like a cost, or else has the only amounts.

    `sample` gives a column's first cells. One that is headed like a cost is chosen even if it
    cannot be read, so that its fault is reported.
    """
    if "cost" in roles:
        return roles["cost"]
    others = [k for k in range(len(headings)) if k not in roles.values() and headings[k]]
    headed = [k for k in others if _is_like_a_cost(headings[k])]
    labels = [k for k in others if k not in headed and words_of(headings[k]) & _OF_LABELS]
    cells = {k: sample(k) for k in others}
    with_units = [k for k in others if _has_units(cells[k])]
    not_plain = {*with_units, *id_columns(headings)}
    plain = [k for k in others if k not in not_plain and any(map(is_numeral, cells[k]))]
    amounts = [k for k in others if k in with_units or (k in plain and k not in labels)]
    likely = [k for k in others if k in headed or k in amounts]
    numbers = [k for k in likely if k in plain]
    candidates = [k for k in others if heading(headings[k]) in ("cost", "weight")]
    if not candidates and len(numbers) == 1 and numbers[0] in headed:
        candidates = numbers
        if passed := [quoted(headings[k]) for k in likely if k not in numbers and any(cells[k])]:
            _note_choice(headings[numbers[0]], f"and not {listed(passed)}", reading)
    elif not candidates and not likely and len(plain) == 1 and len(others) > 1:
        _note_choice(headings[plain[0]], "the only column of numbers", reading)
    if len(candidates := candidates or likely or plain or others) > 1:
        raise InputError(
            f"the costs may be in {listed([quoted(headings[k]) for k in candidates])}; choose with "
            f"--columns {choice(cost=headings[candidates[0]])}"
        )
    if not candidates or (plain and not any(cells[candidates[0]])):
        empty = f", since {quoted(headings[candidates[0]])} is empty" if candidates else ""
        raise InputError(f"there is no column of costs{empty}; name one with --columns cost=COLUMN")
    return candidates[0]


def _is_like_a_cost(title: str) -> bool:
    words = words_of(title)
    return bool(words & _OF_COSTS) and not words & _OF_OTHER_THINGS and not words >= {"km", "h"}


def _has_units(cells: Sequence[str]) -> bool:
    """In more cells than remarks would."""
    found = sum(is_quantity(cell) or cell.startswith(UNCOMPUTED) for cell in cells)
    return found > 0 and 4 * found >= len(cells)


def _note_choice(title: str, why: str, reading: ReadContext) -> None:
    reading.notes.append(
        f"the costs were taken from {quoted(title)}, {why}; --columns {choice(cost=title)} "
        "confirms that"
    )
