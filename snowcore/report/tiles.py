"""Where a map's optional background comes from."""

import os
import re

from snowcore.schemas.errors import InputError

SETTING = "SNOWCORE_TILE_URL"
OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_NO_TILES = ("none", "off")
_PLACEHOLDERS = {"z", "x", "y", "-y", "s", "r"}  # Leaflet's


def tile_address(given: str | None = None) -> str:
    """The address given, or else the setting's, or else OpenStreetMap's. Empty means no tiles."""
    address = (os.environ.get(SETTING, "").strip() or OPENSTREETMAP) if given is None else given
    address = address.strip()
    if address.lower() in ("", *_NO_TILES):
        return ""
    # The address may hold a key, so no message repeats it.
    example = "such as https://tiles.example.org/{z}/{x}/{y}.png, or none"
    found = set(re.findall(r"\{(.*?)\}", address))
    if not re.fullmatch(r"https?://[^\s/]+/\S+", address):
        raise InputError(f"{SETTING}: give an http or https address, {example}")
    if unknown := sorted(found - _PLACEHOLDERS):
        raise InputError(f"{SETTING}: put a value in place of {{{unknown[0]}}}")
    if not ({"z", "x"} <= found and found & {"y", "-y"}):
        raise InputError(f"{SETTING}: the address needs {{z}}, {{x}} and {{y}}, {example}")
    return address
