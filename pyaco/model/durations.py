"""Durations as people and programs write them, in seconds."""

import datetime
import math
import re
from typing import Any

_NUMBER = r"[0-9]{1,15}+(?>\.[0-9]++|,(?![0-9]{3}\b)[0-9]++|)"
# One capital letter is too often part of a name, such as 3M or flat 4D.
_UNITS = {
    86_400: r"(?i:days?)|d",
    3_600: r"(?i:hours?|hrs?|std)|h",
    60: r"(?i:minutes?|minuten|mins?|mn)|m",
    1: r"(?i:seconds?|secs?|sek)|s",
}
_IN_WORDS = re.compile(
    "".join(rf"(?:({_NUMBER})\s*+(?:{unit})(?![^\W\d])[.,]?\s*+)?" for unit in _UNITS.values())
)
_HOURS_AND_BARE_MINUTES = re.compile(r"([0-9]{1,9}) ?h ?([0-5][0-9])")
_ON_A_CLOCK = re.compile(
    r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]++)?))?"
)
_ISO_8601 = re.compile(
    rf"P(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?"
)


def parse_duration(text: str) -> float | None:
    """Such as 0:11:00, 660s, 11 min, 1h30 or PT11M. 0:11 is hours and minutes, and 11 is none."""
    text = text.strip()
    if hours := _HOURS_AND_BARE_MINUTES.fullmatch(text):
        return 3_600.0 * int(hours[1]) + 60 * int(hours[2])
    match = _ON_A_CLOCK.fullmatch(text) or _IN_WORDS.fullmatch(text) or _ISO_8601.fullmatch(text)
    if not match or not any(match.groups()):
        return None
    parts = zip(match.groups(), _UNITS, strict=True)
    # 1.1 h is 3,960 s, and not a float just above that.
    return round(math.fsum(float(part.replace(",", ".")) * unit for part, unit in parts if part), 9)


def seconds_in(value: Any) -> float | None:
    """Of such text, or of a duration or a time of Python, numpy or pandas. NaT gives NaN."""
    if isinstance(value, str):
        return parse_duration(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.time):
        return 3_600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    if type(value).__name__ == "timedelta64":
        return float(value / type(value)(1, "s"))
    return None
