"""The version stamp of the tour files that pyaco writes."""

from collections.abc import Mapping

from pyaco import _core
from pyaco.errors import InputError
from pyaco.problem.io.tours.markup import attributes
from pyaco.problem.values import shown

FORMAT = "pyaco-tour"
FORMAT_VERSION = 1
STAMP = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": _core.__version__}
XML_NAMESPACE = "urn:pyaco:tour"


def check_format_version(version: object) -> None:
    """Refuse a file of another format version. A file without one is someone else's, and fine."""
    if version not in (None, FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"this pyaco reads tours of format version {FORMAT_VERSION}, not {shown(version)}"
        )


def xml_stamp(facts: Mapping[str, object]) -> str:
    """An element that GPX and SVG both allow among their metadata."""
    return f'<tour xmlns="{XML_NAMESPACE}" {attributes({**STAMP, **facts})}/>'
