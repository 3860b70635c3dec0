"""What a map's place on the globe settles: its time zone, its country and its side of the road."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Literal

import tzfpy

from snowcore.streets.street_map import Way

Side = Literal["left", "right"]

# ISO 3166 gives territories their own codes: the US Virgin Islands, Hong Kong and Macao are here,
# and Gibraltar is not.
_KEEP_LEFT = {
    "Europe": "CY GB GG IE IM JE MT",
    "Asia": "BD BN BT CC CX HK ID IN JP LK MO MV MY NP PK SG TH TL",
    "Africa": "BW KE LS MU MW MZ NA SC SH SZ TZ UG ZA ZM ZW",
    "the Americas": "AG AI BB BM BS DM FK GD GS GY JM KN KY LC MS SR TC TT VC VG VI",
    "Oceania": "AU CK FJ KI NF NR NU NZ PG PN SB TK TO TV WS",
}


@dataclass(frozen=True)
class Locality:
    """`country` is an ISO 3166 code, or empty at sea. `side_because` is for the user to read."""

    timezone: str
    country: str
    side: Side
    side_because: str


def locality(lat: float, lon: float, roads: Sequence[Way]) -> Locality:
    """Found with no network. `driving_side` tags decide only where most roads carry them."""
    zone = tzfpy.get_tz(lon, lat) or "UTC"
    country = next((row[0] for row in _table("zone.tab") if row[2] == zone), "")
    # Northern Vietnam shares Bangkok's zone, and keeps right.
    if country == "TH" and ((lon > 105 and lat > 16.5) or (lon > 102 and lat > 19)):
        country = "VN"
    # On a few roads the tag marks an exception to the country's rule, such as a hotel's drive.
    tagged = Counter(road.tags.get("driving_side") for road in roads)
    side: Side = "left" if tagged["left"] > tagged["right"] else "right"
    if tagged[side] > (len(roads) / 2 if country else 0):
        return Locality(zone, country, side, "as the map's driving_side tags say")
    if not country:
        return Locality(zone, country, "right", "a guess, as the map lies in no known country")
    side = "left" if any(country in codes.split() for codes in _KEEP_LEFT.values()) else "right"
    name = next(row[1] for row in _table("iso3166.tab") if row[0] == country)
    return Locality(zone, country, side, f"as in {name}")


def _table(name: str) -> list[list[str]]:
    lines = files("tzdata.zoneinfo").joinpath(name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]
