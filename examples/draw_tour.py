"""Draw a tour that `pyaco solve --out FILE.geojson` wrote, as SVG on standard output.

python examples/draw_tour.py tour.geojson > tour.svg
"""

import json
import math
import sys
from html import escape
from pathlib import Path

WIDTH, MARGIN = 860, 50


def draw(stops: list[tuple[str, float, float]], line: list[list[float]]) -> str:
    """`stops` are (name, longitude, latitude), from the start on."""
    _, longitudes, latitudes = zip(*stops, strict=True)
    west, north = min(longitudes), max(latitudes)
    # A degree of longitude shrinks away from the equator.
    squeeze = math.cos(math.radians(north))
    scale = (WIDTH - 2 * MARGIN) / ((max(longitudes) - west) * squeeze or 1)
    height = round(2 * MARGIN + (north - min(latitudes)) * scale)

    def place(longitude: float, latitude: float) -> tuple[int, int]:
        x, y = (longitude - west) * squeeze * scale, (north - latitude) * scale
        return round(MARGIN + x), round(MARGIN + y)

    points = " ".join("{},{}".format(*place(*point)) for point in line)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
        'font-family="sans-serif" font-size="11" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<polyline points="{points}" fill="none" stroke="#9cc0e0" stroke-width="3"/>',
    ]
    for index, (name, *position) in enumerate(stops):
        x, y = place(*position)
        parts += [
            f'<circle cx="{x}" cy="{y}" r="9" fill="{"#1f5c94" if index else "#c2410c"}"/>',
            f'<text x="{x}" y="{y + 4}" fill="white">{index + 1}</text>',
            f'<text x="{x}" y="{y - 13}">{escape(name)}</text>',
        ]
    return "\n".join([*parts, "</svg>"])


def main() -> None:
    stops, line = [], []
    for feature in json.loads(Path(sys.argv[1]).read_text("utf-8"))["features"]:
        geometry = feature["geometry"]
        if geometry["type"] == "Point":
            stops.append((str(feature["properties"]["id"]), *geometry["coordinates"]))
        else:
            line = geometry["coordinates"]
    print(draw(stops, line))


if __name__ == "__main__":
    main()
