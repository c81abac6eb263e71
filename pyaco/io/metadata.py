"""The version fields of the tour files that pyaco writes, and users' text inside XML and HTML."""

import html
import re
from collections.abc import Mapping

from pyaco import _core
from pyaco.errors import InputError
from pyaco.model.values import shown

FORMAT = "pyaco-tour"
FORMAT_VERSION = 1
VERSION_FIELDS = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": _core.__version__}
XML_NAMESPACE = "urn:pyaco:tour"

# XML has no way to write most of these, and the overrides of direction disguise a name.
_UNWRITABLE = re.compile(
    "[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")


def check_format_version(version: object) -> None:
    """Refuse a file of another format version. A file without one is someone else's, and fine."""
    if version not in (None, FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"this pyaco reads tours of format version {FORMAT_VERSION}, not {shown(version)}"
        )


def xml_metadata(facts: Mapping[str, object]) -> str:
    """An element that GPX and SVG both allow among their metadata."""
    return f'<tour xmlns="{XML_NAMESPACE}" {attributes({**VERSION_FIELDS, **facts})}/>'


def legible(value: object) -> str:
    """On one line, with a replacement mark for each control character."""
    return _UNWRITABLE.sub("\ufffd", _BREAKS.sub(" ", str(value)))


def escaped(value: object) -> str:
    """Safe as an element's text and as a quoted attribute."""
    return html.escape(legible(value))


def attributes(values: Mapping[str, object]) -> str:
    """The attributes of a tag. None is left out."""
    spelt = {key: str(v).lower() if isinstance(v, bool) else v for key, v in values.items()}
    return " ".join(f'{key}="{escaped(v)}"' for key, v in spelt.items() if v is not None)
