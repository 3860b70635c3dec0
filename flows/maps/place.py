"""A place's boundary, from Nominatim by way of OSMnx. Each place is asked for once."""

import hashlib
import threading
from pathlib import Path
from typing import Any

import shapely
from shapely import Geometry

from snowcore.flows.common.files import write_atomically
from snowcore.flows.common.http import OutsideError, host_of, refusal, with_retries
from snowcore.flows.common.settings import Settings
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

# Nominatim allows one request a second, and OSMnx pauses that long before each.
_one_at_a_time = threading.Lock()


def place_boundary(maps: Path, area: Area, settings: Settings) -> Geometry:
    """The polygon of `map.place`, in longitude and latitude."""
    name = hashlib.sha256(str(area.map.place).encode()).hexdigest()[:16]
    cached = maps / f"place-{name}.geojson"
    with _one_at_a_time:
        if cached.is_file() and (known := shapely.from_geojson(cached.read_bytes(), "ignore")):
            return known
        boundary = with_retries(lambda: _geocode(area, settings), settings)
        write_atomically(cached, shapely.to_geojson(boundary).encode())
    return boundary


def _geocode(area: Area, settings: Settings) -> Geometry:
    import osmnx  # takes seconds

    host = host_of(settings.nominatim_url)

    def stop_on_refusal(response: Any, **_: Any) -> None:
        # Left to itself, OSMnx retries a busy server without end.
        if not response.ok:
            raise refusal(host, response.status_code, response.headers.get("Retry-After", ""))

    osmnx.settings.nominatim_url = settings.nominatim_url
    osmnx.settings.http_user_agent = osmnx.settings.http_referer = settings.user_agent
    osmnx.settings.doh_url_template = None
    osmnx.settings.use_cache = False
    osmnx.settings.requests_timeout = 30
    osmnx.settings.requests_kwargs = {"hooks": {"response": stop_on_refusal}}
    try:
        return shapely.make_valid(osmnx.geocode_to_gdf(str(area.map.place)).geometry.iloc[0])
    except OSError as error:
        raise OutsideError(
            f"{host} did not answer ({type(error).__name__})", transient=True
        ) from None
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"{area.source}: map.place: {host} gave no boundary for {area.map.place!r}. "
            "Add the region or country, or draw one and name its file as map.boundary"
        ) from None
