"""Six places, as points, on the globe and as costs."""

import numpy as np

NAMES = ("Mill", "Forge", "Abbey", "Wharf", "Grange", "Moor")
POINTS = [[12, 14], [71, 88], [93, 22], [16, 73], [58, 6], [49, 41]]
PLACES = [
    [52.31, 13.02],
    [52.74, 13.66],
    [52.22, 13.91],
    [52.68, 13.17],
    [52.05, 13.48],
    [52.43, 13.4],
]
COSTS = np.array(
    [
        [0, 95, 81, 59, 47, 46],
        [95, 0, 70, 57, 83, 52],
        [81, 70, 0, 92, 38, 48],
        [59, 57, 92, 0, 79, 44],
        [47, 83, 38, 79, 0, 36],
        [46, 52, 48, 44, 36, 0],
    ]
)


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def named(rows, names=NAMES):
    return [[name, *row] for name, row in zip(names, rows, strict=True)]


def without(pairs, mark):
    """The costs, with a mark for each of these roads."""
    rows = COSTS.tolist()
    for first, second in pairs:
        rows[first][second] = rows[second][first] = mark
    return rows
