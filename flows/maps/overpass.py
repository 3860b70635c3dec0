"""Streets and turn restrictions from Overpass, for a boundary and a margin round it."""

import json
import math
import time
from dataclasses import replace
from pathlib import Path

import shapely
from filelock import FileLock
from shapely import Geometry, affinity

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.common.http import PATIENCE_S, OutsideError, host_of, request, with_retries
from snowcore.flows.common.settings import Settings
from snowcore.schemas.errors import InputError
from snowcore.streets.geometry import EARTH_RADIUS_M
from snowcore.streets.osm import overpass_map
from snowcore.streets.street_map import StreetMap

QUERY_S = 90
MOST_MB = 500
SLACK_M = 25  # how far the outline that is sent may stray from the true one
PAUSE_AFTER_429_S = 30  # the public server blocks a client that asks again sooner
LONGEST_PAUSE_S = 86_400  # so that an absurd Retry-After does not stop fetching for good


def fetch_streets(maps: Path, boundary: Geometry, margin_m: float, settings: Settings) -> StreetMap:
    """The map within the margin. Raises `OutsideError` rather than return part of one."""
    query = overpass_query(boundary, margin_m)
    streets = with_retries(lambda: _ask_in_turn(maps, query, settings), settings)
    return replace(streets, boundary=boundary)


def overpass_query(boundary: Geometry, margin_m: float) -> str:
    """Every `highway` way, so that a change of street rules needs no other map."""
    north_m = math.radians(EARTH_RADIUS_M)  # in one degree
    east_m = north_m * math.cos(math.radians(boundary.centroid.y))
    flat = affinity.scale(boundary, east_m, north_m, origin=(0, 0))
    grown = flat.buffer(margin_m + 2 * SLACK_M).simplify(SLACK_M)
    reach = affinity.scale(grown, 1 / east_m, 1 / north_m, origin=(0, 0))
    outlines = (
        " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in part.exterior.coords[:-1])
        for part in shapely.get_parts(reach)
    )
    ways = "".join(f'way["highway"](poly:"{outline}");' for outline in outlines)
    return (
        f"[out:json][timeout:{QUERY_S}];({ways})->.streets;"
        '(.streets;node(w.streets);rel(bw.streets)["type"~"^restriction"];);out body;'
    )


def _ask_in_turn(maps: Path, query: str, settings: Settings) -> StreetMap:
    """One query at a time, and none during a pause, for all the areas and processes of a home."""
    host = host_of(settings.overpass_url)
    pause_ends = maps / f"overpass-{safe_name(host)}.pause"
    with FileLock(pause_ends.with_suffix(".lock")):
        try:
            left_s = float(pause_ends.read_bytes()) - time.time()
        except (FileNotFoundError, ValueError):
            left_s = 0
        if left_s > PATIENCE_S:
            raise OutsideError(f"{host} has asked for no queries for {left_s:.0f} s more")
        time.sleep(max(0, left_s))
        try:
            return _ask(query, settings)
        except OutsideError as error:
            if error.status == 429:
                error.wait_s = min(max(error.wait_s, PAUSE_AFTER_429_S), LONGEST_PAUSE_S)
                write_atomically(pause_ends, str(time.time() + error.wait_s).encode())
            raise


def _ask(query: str, settings: Settings) -> StreetMap:
    url, form = settings.overpass_url, {"data": query}
    body = request("POST", url, settings, data=form, timeout_s=QUERY_S + 30, most_mb=MOST_MB).body
    host = host_of(url)
    try:
        reply = json.loads(body)
        # A query that runs out of time or memory still gets HTTP 200, and some of the elements.
        if remark := reply.get("remark"):
            raise OutsideError(f"{host} sent a partial reply ({str(remark)[:200]})", transient=True)
        streets = overpass_map(reply, host)
    except InputError as error:
        raise OutsideError(str(error), transient=True) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise OutsideError(f"{host} sent something other than a map", transient=True) from None
    if not streets.ways:
        raise OutsideError(f"{host} sent a map with no streets")
    if any(node not in streets.nodes for way in streets.ways for node in way.nodes):
        raise OutsideError(f"{host} sent a partial reply (ways without nodes)", transient=True)
    return streets
