"""The ways of turning coordinates into costs, and the coordinates that each one takes."""

from collections.abc import Sequence

from pyaco.errors import InputError

PLANE = ("x", "y")
SPACE = ("x", "y", "z")
GLOBE = ("lat", "lon")
AXIS_SPELLINGS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}

AXES: dict[str, tuple[str, ...]] = {
    "plane": PLANE,
    "space": SPACE,
    "sphere": GLOBE,
    **dict.fromkeys(("EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO", "GEOM"), PLANE),
    **dict.fromkeys(("EUC_3D", "MAN_3D", "MAX_3D"), SPACE),
}
GEOGRAPHIC = ("sphere", "GEO", "GEOM")
"""The metrics whose coordinates are a latitude and a longitude."""


def check_on_globe(point: Sequence[float]) -> None:
    latitude, longitude = point
    if abs(latitude) > 90:
        raise InputError(f"latitude {latitude} is out of range; the columns may be swapped")
    if abs(longitude) > 360:
        raise InputError(f"longitude {longitude} is out of range")
