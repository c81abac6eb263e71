"""The time and memory of reading each format, at a usual size and at ten times that.

    python -m benchmarks.solver.reading

A file is read in a process of its own, after a small one of its format has loaded the modules.
Added memory is the growth of the peak. Linux only.
"""

import json
import math
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import openpyxl

import pyaco
from benchmarks import harness
from benchmarks.harness import apart, medians, peak_mib, print_head, print_row, timed

Writer = Callable[[Path, int], object]


def places(count: int) -> list[tuple[str, float, float]]:
    angles = np.random.default_rng(0).uniform(45, 55, (count, 2)).round(6).tolist()
    return [(f"Stop {k}", lat, lon) for k, (lat, lon) in enumerate(angles)]


def costs(count: int) -> list[list[float]]:
    """A symmetric matrix with about `count` cells."""
    half = np.tril(np.random.default_rng(0).uniform(1, 999, (math.isqrt(count),) * 2), -1).round(1)
    rows: list[list[float]] = (half + half.T).tolist()
    return rows


def csv(rows: Iterable[Iterable[object]]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def write_workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("name", "lat", "lon"), *places(count)]:
        sheet.append(row)
    book.save(path)


def geojson(count: int) -> str:
    features = [
        {"type": "Feature", "properties": {"name": name}}
        | {"geometry": {"type": "Point", "coordinates": [lon, lat]}}
        for name, lat, lon in places(count)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def xml(root: str, element: str, count: int) -> str:
    return f"<{root}>{''.join(element.format(*place) for place in places(count))}</{root}>"


def pairs(count: int) -> str:
    roads = ((i, j, cost) for i, row in enumerate(costs(count)) for j, cost in enumerate(row))
    return csv([("from", "to", "km"), *((i, j, cost) for i, j, cost in roads if i != j)])


def as_text(make: Callable[[int], str]) -> Writer:
    return lambda path, count: path.write_text(make(count))


WAYPOINT = '<wpt lat="{1}" lon="{2}"><name>{0}</name></wpt>'
PLACEMARK = (
    "<Placemark><name>{0}</name><Point><coordinates>{2},{1}</coordinates></Point></Placemark>"
)
STOPS, CELLS = 10_000, 100_000
FORMATS: dict[str, tuple[int, Writer]] = {
    "points, CSV": (STOPS, as_text(lambda n: csv([("name", "lat", "lon"), *places(n)]))),
    "points, .xlsx": (STOPS, write_workbook),
    "points, JSON": (
        STOPS,
        as_text(lambda n: json.dumps([{"name": k, "lat": a, "lon": b} for k, a, b in places(n)])),
    ),
    "GeoJSON": (STOPS, as_text(geojson)),
    "GPX": (STOPS, as_text(lambda n: xml("gpx", WAYPOINT, n))),
    "KML": (STOPS, as_text(lambda n: xml("kml", PLACEMARK, n))),
    "matrix, CSV": (CELLS, as_text(lambda n: csv(costs(n)))),
    "triangle": (CELLS, as_text(lambda n: csv(row[: k + 1] for k, row in enumerate(costs(n))))),
    "pairs": (CELLS, as_text(pairs)),
    "OSRM's table": (CELLS, as_text(lambda n: json.dumps({"durations": costs(n)}))),
}


def read(small: Path, path: Path) -> tuple[float, ...]:
    pyaco.read(small)
    before = peak_mib()
    _, seconds = timed(pyaco.read, path)
    return seconds, peak_mib() - before


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--runs", type=int, default=3, help="the median is of this many")
    runs = parser.parse_args().runs
    print_head("format", "usual, s", "tenfold, s", "usual, MiB", "tenfold, MiB", "file, MiB")
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small"), Path(folder, "measured")
        for name, (usual, write) in FORMATS.items():
            write(small, 49)
            figures = []
            for count in (usual, 10 * usual):
                write(path, count)
                figures.append(medians(apart(read, small, path) for _ in range(runs)))
            seconds, memory = zip(*figures, strict=True)
            sizes = (f"{mib:.0f}" for mib in (*memory, path.stat().st_size / 2**20))
            print_row(name, *(f"{each:.2f}" for each in seconds), *sizes)


if __name__ == "__main__":
    main()
