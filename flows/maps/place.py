"""A place's boundary, from Nominatim by way of OSMnx. Each place is asked for once."""

import hashlib
import json
import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import shapely
from pydantic import BaseModel, ValidationError
from pyproj import Geod
from shapely import Geometry
from shapely.errors import ShapelyError
from shapely.geometry.polygon import orient

from snowcore.common.text import one_line
from snowcore.flows.common.files import write_atomically
from snowcore.flows.common.http import OutsideError, host_of, refusal, with_retries
from snowcore.flows.common.settings import Settings
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

MOST_OFFERED = 5
# Nature reserves, forests and low-emission zones are boundaries too, and often bear a town's name.
_TOWN_KINDS = re.compile(
    r"place=.*|boundary=(administrative|census|statistical|political|local_authority"
    r"|civil_parish|postal_code|aboriginal_lands|place)"
)
_OSM_ID = re.compile(r"[RW]\d+")

# Nominatim allows one request a second, and OSMnx pauses that long before each.
_one_at_a_time = threading.Lock()


class Candidate(BaseModel):
    """One thing that bears the name."""

    osm_id: str
    name: str
    kind: str  # its main tag
    km2: float  # 0 for a point or a line

    def __str__(self) -> str:
        size = f"{self.km2:,.{1 if self.km2 >= 1 else 2}f} km²" if self.km2 else "no outline"
        return f"{self.name} ({self.kind}, {size}, {self.osm_id})"


class FoundPlace(BaseModel):
    """What `map.place` was taken to mean, and what else it could."""

    match: Candidate
    others: list[Candidate]
    geojson: str

    def lines(self) -> list[str]:
        """The same in words."""
        return [f"The place is {self.match}.", *_offer(self.others)]


def known_place(maps: Path, area: Area) -> FoundPlace | None:
    """The area's place, if it has one that has been looked up."""
    if not area.map.place:
        return None
    try:
        return FoundPlace.model_validate_json(_path(maps, area).read_bytes())
    except (FileNotFoundError, ValidationError):
        return None


def place_boundary(maps: Path, area: Area, settings: Settings) -> tuple[Geometry, list[str]]:
    """The polygon of `map.place`, in longitude and latitude, and notes if it was looked up now."""
    with _one_at_a_time:
        if known := known_place(maps, area):
            return shapely.from_geojson(known.geojson), []
        try:
            found = _choose(area, with_retries(lambda: _search(area, settings), settings), settings)
        except (InputError, OutsideError) as error:
            # Release 1.0 kept a bare outline of any kind. A town that plans on one must go on.
            old = _path(maps, area).with_suffix(".geojson")
            if old.is_file() and (boundary := shapely.from_geojson(old.read_bytes(), "ignore")):
                return boundary, [f"Check the map: its outline may not be the town's. {error}"]
            raise
        write_atomically(_path(maps, area), found.model_dump_json().encode())
    return shapely.from_geojson(found.geojson), found.lines()


def _path(maps: Path, area: Area) -> Path:
    return maps / f"place-{hashlib.sha256(str(area.map.place).encode()).hexdigest()[:16]}.json"


def _choose(area: Area, found: list[tuple[Candidate, Geometry]], settings: Settings) -> FoundPlace:
    """The best-known town of the name. If that is a point, only an outline round it will do."""
    is_id = _OSM_ID.fullmatch(str(area.map.place))
    towns = [(match, shape) for match, shape in found if is_id or _TOWN_KINDS.fullmatch(match.kind)]
    for match, shape in towns:
        if match.km2 and (match is towns[0][0] or shape.covers(towns[0][1])):
            others = [other for other, _ in found if other != match]
            return FoundPlace(match=match, others=others, geojson=shapely.to_geojson(shape))
    cause = f"{host_of(settings.nominatim_url)} gave no boundary for {area.map.place!r}"
    cause += f", only {towns[0][0]}" if towns else ""
    advice = "Add the region or country, or draw one and name its file as map.boundary."
    offer = _offer([match for match, _ in found])
    raise InputError(" ".join([f"{area.source}: map.place: {cause}.", advice, *offer]))


def _offer(matches: list[Candidate]) -> list[str]:
    listed = "; ".join([str(match) for match in matches if match.km2][:MOST_OFFERED])
    return [f"To take another match, give its id as the place: {listed}."] if listed else []


def _search(area: Area, settings: Settings) -> list[tuple[Candidate, Geometry]]:
    """Every match with its shape, the best-known first."""
    import osmnx  # takes seconds

    host, place = host_of(settings.nominatim_url), str(area.map.place)
    bodies = []

    def keep_reply(response: Any, **_: Any) -> None:
        # Left to itself, OSMnx retries a busy server without end, and hands on one match alone.
        if not response.ok:
            raise refusal(host, response.status_code, response.headers.get("Retry-After", ""))
        bodies.append(response.content)

    osmnx.settings.nominatim_url = settings.nominatim_url
    osmnx.settings.http_user_agent = osmnx.settings.http_referer = settings.user_agent
    osmnx.settings.doh_url_template = None
    osmnx.settings.use_cache = False
    osmnx.settings.requests_timeout = 30
    osmnx.settings.requests_kwargs = {"hooks": {"response": keep_reply}}
    try:
        with suppress(ValueError, TypeError, KeyError):  # it found no polygon
            osmnx.geocode_to_gdf(place, by_osmid=bool(_OSM_ID.fullmatch(place)))
        rows = sorted(json.loads(bodies[-1]), key=lambda row: -(row.get("importance") or 0))
        return [_match(row) for row in rows]
    except OSError as error:
        cause = f"{host} did not answer ({type(error).__name__})"
        raise OutsideError(cause, transient=True) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, ShapelyError):
        raise OutsideError(f"{host} sent something other than places") from None


def _match(row: dict[str, Any]) -> tuple[Candidate, Geometry]:
    shape = shapely.make_valid(shapely.geometry.shape(row["geojson"]))
    parts = shapely.get_parts(shapely.get_parts(shape))  # a mended outline may nest them
    polygons = [orient(part) for part in parts if part.area]
    m2 = sum(Geod(ellps="WGS84").geometry_area_perimeter(each)[0] for each in polygons)
    match = Candidate(
        osm_id=one_line(f"{row.get('osm_type', '')[:1].upper()}{row.get('osm_id', 'no id')}"),
        name=one_line(row["display_name"]),
        kind=one_line(f"{row['class']}={row['type']}"),
        km2=m2 / 1e6,
    )
    return match, shape
