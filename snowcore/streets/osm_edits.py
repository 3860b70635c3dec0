"""OpenStreetMap XML that osmium misreads: an editor's saved work, and Overpass's `out geom`."""

import bz2
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from snowcore.common.text import MEGABYTE
from snowcore.schemas.errors import InputError
from snowcore.streets.xml_files import parse_xml, xml_text

MOST_EDITED_BYTES = 300 * MEGABYTE  # such a file is held in memory whole

_OPENERS: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}
_SIGNS = [
    re.compile(sign)
    for sign in (
        rb"""action\s*=\s*["']delete""",
        rb"""visible\s*=\s*["']false""",
        rb"<nd\s[^>]*lat\s*=",
        rb"<remark>",
        rb"<center\s",
    )
]


def unusual_reply(path: Path, kind: str) -> dict[str, Any] | None:
    """Such a file as an Overpass reply in JSON would have it; None for any other file."""
    if kind not in _OPENERS or not _is_unusual(path, kind):
        return None
    data = bytearray()
    for chunk in _chunks(path, kind):
        data += chunk
        if len(data) > MOST_EDITED_BYTES:
            raise InputError(
                f"{path}: is past the limit of {MOST_EDITED_BYTES // MEGABYTE} MB for a file with "
                "deleted objects or from `out geom`; save it without those, or as PBF"
            )
    root = parse_xml(xml_text(bytes(data), str(path)), str(path), "OpenStreetMap")
    items = [item for item in root if item.tag in ("node", "way", "relation")]
    gone = [each for each in items if _is_deleted(each)]
    box = root.find("bounds")
    return {
        "elements": [_element(each) for each in items if not _is_deleted(each)],
        "remark": " ".join(each.text or "" for each in root.iter("remark")),
        "deleted": sum(each.tag == "way" for each in gone),
        "bounds": None if box is None else box.attrib,
    }


def _is_unusual(path: Path, kind: str) -> bool:
    tail = b""
    for chunk in _chunks(path, kind):
        text = tail + chunk.replace(b"\x00", b"")  # UTF-16 too
        if any(sign.search(text) for sign in _SIGNS):
            return True
        tail = text[-200:]
    return False


def _chunks(path: Path, kind: str) -> Iterator[bytes]:
    try:
        with _OPENERS[kind](path, "rb") as file:
            while chunk := file.read(MEGABYTE):
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: not a readable OpenStreetMap file: {error}") from None


def _is_deleted(item: Element) -> bool:
    return item.get("action") == "delete" or item.get("visible") == "false"


def _element(item: Element) -> dict[str, Any]:
    tags = {tag.get("k", ""): tag.get("v") for tag in item.findall("tag")}
    element: dict[str, Any] = {**item.attrib, "type": item.tag, "tags": tags}
    if item.tag == "relation":
        element["members"] = [{"role": "", **each.attrib} for each in item.findall("member")]
    elif item.tag == "way":
        points = item.findall("nd")
        element["geometry"] = [each.attrib if "lat" in each.attrib else None for each in points]
        if all("ref" in each.attrib for each in points):
            element["nodes"] = [each.attrib["ref"] for each in points]
    return element
