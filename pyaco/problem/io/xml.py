"""The one place where a user's XML is parsed."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from pyaco.errors import InputError

# Twenty for each stop of the largest problem, opened and closed. Each takes memory of its own.
MAX_TAGS = 10_000_000


def parse_xml(text: str) -> Element:
    """The root element, with the namespaces taken off all tags. A DTD is refused."""
    if text.count("<") > MAX_TAGS:
        raise InputError(f"XML has at most {MAX_TAGS:,} tags")
    try:
        root: Element = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("XML with a DTD or entities is not read") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
