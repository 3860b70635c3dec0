"""Maps in XML, in any usual encoding, with no entities and no name spaces."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from snowcore.common.text import BLANKS, decode
from snowcore.schemas.errors import InputError

HEAD_BYTES = 20_000  # enough for a licence in a comment before the root


def root_name(head: bytes) -> str:
    """The outermost element of a file that begins so, in lower case; blank if it is not XML."""
    text = head.lstrip(BLANKS).replace(b"\x00", b"")
    if not text.startswith(b"<"):
        return ""
    found = re.search(rb"<(?:[\w.-]+:)?(\w+)", re.sub(rb"(?s)<!--.*?(-->|$)", b"", text))
    return found[1].decode().lower() if found else ""


def xml_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text without its declaration, as editors save in other encodings than that names."""
    declared = re.search(rb"encoding=.((?:windows|iso)[\w-]+)", data[:200], re.IGNORECASE)
    text = decode(data, source, encoding=encoding or (declared[1].decode() if declared else None))
    return re.sub(r"<\?xml[^>]*>", "", text, count=1)


def parse_xml(text: str, source: str, kind: str) -> Element:
    """The root. `kind` is what messages call the file, such as `KML`."""
    try:
        root = ElementTree.fromstring(text)
    except ParseError as error:
        raise InputError(f"{source}: not a readable {kind} file: {error}") from None
    except DefusedXmlException:
        raise InputError(f"{source}: not a readable {kind} file: it declares entities") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
