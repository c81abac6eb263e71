"""What the names of a table's columns mean."""

import re

ID_HEADINGS = ("id", "name", "label", "stop", "node", "city", "place", "location", "site")
"""In order of preference."""

_SYNONYMS = {
    **dict.fromkeys(("latitude", "lat"), "lat"),
    **dict.fromkeys(("longitude", "long", "lng", "lon"), "lon"),
    **dict.fromkeys(("xcoord", "xpos", "easting", "x"), "x"),
    **dict.fromkeys(("ycoord", "ypos", "northing", "y"), "y"),
    "id": "id",
    "name": "name",
}
_QUALIFIERS = {
    *ID_HEADINGS[2:],
    *("coord", "coordinate", "pos", "position", "point", "gps", "geo", "customer"),
    *("deg", "degrees", "dd", "wgs84", "mm", "cm", "m", "km"),
}


def heading(cell: str) -> str:
    """The plain form: "Stop_Latitude (deg)" gives "lat"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:100])
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", spaced).lower()
    if re.search(r"[,;|\t]", bare):
        return bare
    words = re.findall(r"[^\W_]+", bare)
    telling = " ".join(word for word in words if word not in _QUALIFIERS)
    return _SYNONYMS.get(telling, " ".join(words))
