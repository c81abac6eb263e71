"""The one place where a user's XML is parsed."""

import re
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import errors

from defusedxml import DefusedXmlException, ElementTree

from pyaco.errors import InputError

# Twenty for each stop of the largest problem, opened and closed. Each takes memory of its own.
MAX_TAGS = 10_000_000

# Before Python 3.11.5, a possessive group keeps a failed try's text unless it ends in `|(?!)`.
_ROOT_TAG = re.compile(r"(?:[^<]++|<\?.*?\?>|<!--.*?-->|(?!))*+<[^\s/>]++([^>]*+)", re.DOTALL)
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]{0,40}+):[A-Za-z_]")


def count_tags(text: str, name: str) -> int:
    """Under any prefix. Any in comments count too."""
    opened = sum(text.count(f"<{name}{after}") for after in " >\n\t/")
    return opened or sum(1 for _ in re.finditer(rf"<\w++:{name}[\s/>]", text))


def check_tags(*texts: str) -> None:
    if sum(text.count("<") for text in texts) > MAX_TAGS:
        raise InputError(f"XML has at most {MAX_TAGS:,} tags")


def parse_xml(text: str) -> Element:
    """The root element, with the namespaces taken off all tags. A DTD is refused."""
    check_tags(text)
    try:
        root = _parse(text.lstrip())
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("XML with a DTD or entities is not read") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _parse(text: str) -> Element:
    """Map programs often use a prefix, such as xsi or gx, that they never declare."""
    try:
        return ElementTree.fromstring(text, forbid_dtd=True)
    except ParseError as error:
        tag = _ROOT_TAG.match(text)
        if error.code != errors.codes[errors.XML_ERROR_UNBOUND_PREFIX] or not tag:
            raise
    declared = {"xml", "xmlns", *re.findall(r"xmlns:([\w.-]+)", tag[1])}
    prefixes = {match[1] for match in _PREFIX.finditer(text)} - declared
    added = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes)
    return ElementTree.fromstring(
        text[: tag.start(1)] + added + text[tag.start(1) :], forbid_dtd=True
    )
