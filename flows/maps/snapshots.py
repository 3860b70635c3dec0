"""Dated copies of an area's good maps, as gzipped Overpass JSON."""

import gzip
import hashlib
import json
import zlib
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import shapely

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.schemas.area import Area
from snowcore.streets.account import Account, Doubt
from snowcore.streets.osm import overpass_map
from snowcore.streets.street_map import Restriction, StreetMap

KEPT = 100
_NAME = "%Y-%m-%dT%H%M%S.%fZ.json.gz"


@dataclass(frozen=True)
class Snapshot:
    """A map as it was first seen at `taken_at`."""

    taken_at: datetime
    text: bytes

    def streets(self) -> StreetMap:
        """The map that was saved."""
        saved = json.loads(self.text)
        boundary = shapely.from_wkt(saved["boundary"])
        streets = overpass_map(saved, f"the map of {self.taken_at:%Y-%m-%d %H:%M} UTC")
        extent = tuple(saved["extent"]) if "extent" in saved else None
        streets = replace(streets, lost_node_tags=not saved.get("node_tags"))
        if "accounts" in saved:
            streets = replace(streets, accounts=tuple(map(_account, saved["accounts"])))
        return replace(streets, boundary=boundary, credit=saved["credit"], extent=extent)


class Snapshots:
    """The snapshots of one area and source. Another source, or boundary, starts afresh."""

    def __init__(self, maps: Path, area: Area) -> None:
        source = area.map
        key = hashlib.sha256(f"{source.place} {source.url} {source.margin_m}".encode())
        if source.boundary and source.boundary.is_file():
            key.update(source.boundary.read_bytes())
        kind = "file" if source.file else "fetched"
        self.folder = maps / safe_name(area.name) / f"{kind}-{key.hexdigest()[:8]}"

    def last(self) -> Snapshot | None:
        """The newest snapshot that can be read."""
        for path in reversed(self._paths()):
            try:
                taken_at = datetime.strptime(path.name, _NAME).replace(tzinfo=UTC)
                return Snapshot(taken_at, gzip.decompress(path.read_bytes()))
            except (OSError, EOFError, ValueError, zlib.error):
                continue
        return None

    def add(self, text: bytes) -> None:
        """Keep what `as_text` made, and drop the oldest past `KEPT`."""
        path = self.folder / datetime.now(UTC).strftime(_NAME)
        write_atomically(path, gzip.compress(text, compresslevel=3))
        for old in self._paths()[:-KEPT]:
            old.unlink(missing_ok=True)

    def _paths(self) -> list[Path]:
        return sorted(self.folder.glob("[0-9]*.json.gz"))


def as_text(streets: StreetMap) -> bytes:
    """A map as JSON."""
    elements: list[dict[str, Any]] = [
        {"type": "node", "id": node, "lat": lat, "lon": lon}
        | ({"tags": streets.node_tags[node]} if node in streets.node_tags else {})
        for node, (lat, lon) in sorted(streets.nodes.items())
    ]
    elements += [
        {"type": "way", "id": way.id, "nodes": way.nodes, "tags": way.tags} for way in streets.ways
    ]
    elements += [_relation(number, ban) for number, ban in enumerate(streets.restrictions, 1)]
    boundary = shapely.to_wkt(streets.boundary, rounding_precision=-1)
    saved = {"credit": streets.credit, "boundary": boundary, "elements": elements}
    saved |= {"extent": streets.extent} if streets.extent else {}
    saved |= {} if streets.lost_node_tags else {"node_tags": True}
    if any(account.facts for account in streets.accounts):  # a re-plan tells of lost lines too
        saved["accounts"] = [asdict(account) for account in streets.accounts]
    return json.dumps(saved, separators=(",", ":")).encode()


def _account(saved: dict[str, Any]) -> Account:
    return replace(Account(**saved), doubts=[Doubt(**doubt) for doubt in saved["doubts"]])


def _relation(number: int, ban: Restriction) -> dict[str, Any]:
    roles = (
        ("from", "way", ban.from_ways),
        ("via", "node", ban.via_nodes),
        ("via", "way", ban.via_ways),
        ("to", "way", ban.to_ways),
    )
    members = [
        {"role": role, "type": sort, "ref": ref} for role, sort, refs in roles for ref in refs
    ]
    tags = {"type": "restriction", "restriction": ban.kind}
    return {"type": "relation", "id": number, "members": members, "tags": tags}
