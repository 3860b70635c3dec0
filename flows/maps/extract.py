"""A map file from an address."""

from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from snowcore.flows.common.http import OutsideError, host_of, request, with_retries
from snowcore.flows.common.settings import Settings
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.sources import read_map
from snowcore.streets.street_map import StreetMap

MOST_MB = 1000
TIMEOUT_S = 600
_ENDINGS = (".osm.pbf", ".osm.gz", ".osm.bz2", ".json.gz", ".geojson", ".gpkg", ".zip", ".json")


def download_streets(area: Area, settings: Settings) -> StreetMap:
    """Download `map.url`, and read it as if it were the area's `map.file`."""
    url = str(area.map.url)
    host = host_of(url)
    reply = with_retries(
        lambda: request("GET", url, settings, timeout_s=TIMEOUT_S, most_mb=MOST_MB), settings
    )
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"extract{_ending(url, reply.body)}"
        path.write_bytes(reply.body)
        local = area.map.model_copy(update={"file": path, "url": None, "place": None})
        try:
            return replace(read_map(area.model_copy(update={"map": local})), source=host)
        except InputError as error:
            raise OutsideError(str(error).replace(str(path), f"the file from {host}")) from None


def _ending(url: str, body: bytes) -> str:
    """By the address, else by the content, as export services name no file."""
    name = PurePosixPath(urlsplit(url).path).name.lower()
    if ending := next((ending for ending in _ENDINGS if name.endswith(ending)), None):
        return ending
    if b"OSMHeader" in body[:32]:
        return ".osm.pbf"
    starts = {b"\x1f\x8b": ".osm.gz", b"BZh": ".osm.bz2", b"PK": ".zip", b"SQLite": ".gpkg"}
    starts[b"{"] = ".geojson" if b"FeatureCollection" in body[:1000] else ".json"
    start = body[:100].removeprefix(b"\xef\xbb\xbf").lstrip()
    return next((ending for mark, ending in starts.items() if start.startswith(mark)), ".osm")
