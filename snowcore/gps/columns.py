"""Recognise a log's columns by their names."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns
from snowcore.schemas.spelling import suggestion

LONGEST_CELL = 200


def _patterns(*best_first: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern) for pattern in best_first]


# Patterns of whole names, in lower case and without spaces, signs or bracketed units.
_FIX = "(gps|gnss|avl|fix|pos|position|location|point|geo|vehicle)?"
_DEGREES = "(deg|degrees|dd|wgs84)?"
_ZONE = "(utc|gmt|local|iso|ms|s|unix|epoch)?"
_EVENT = "(gps|avl|fix|log|event|record|recorded|report|reported|position|location|device|"
_EVENT += "reading|message|sample|utc|local|unix|epoch)?"
_MACHINE = "(vehicle|veh|truck|unit|asset|machine|equipment|device|tracker|fleet|fahrzeug|vehicule)"
_LABEL = "(id|name|no|nr|num|number|label|code)"
LAT = _patterns(
    f"{_FIX}(lat|latitude|latitud|breite|breitengrad|breddegrad){_DEGREES}",
    f"{_FIX}y(pos|position|coord|coordinate)?|northing",
)
LON = _patterns(
    f"{_FIX}(lon|lng|long|longitude|longitud|lange|laenge|langengrad|lengdegrad){_DEGREES}",
    f"{_FIX}x(pos|position|coord|coordinate)?|easting",
)
LAT_LON = _patterns("lat(itude)?(lon|lng|long|longitude)")
POINT = _patterns("coordinates|coords|lonlat|lnglat|geometry|geom|thegeom|wkt")
MOMENT = _patterns(
    f"{_EVENT}(timestamp|datetime|dateandtime|dt|ts|zeitstempel|zeitpunkt|horodatage){_ZONE}",
)
TIME = _patterns(
    f"{_EVENT}(time|timeofday|zeit|uhrzeit|heure|hora|tid|aika){_ZONE}",
    "(recorded|logged|created|measured|observed|reported)(at|on)?|when|epoch|utc|t",
    ".*(timestamp|datetime).*",
)
DATE = _patterns(f"{_EVENT}(date|day|datum|dato|fecha){_ZONE}", "date.*|.*date")
VEHICLE = _patterns(
    f"{_MACHINE}{_LABEL}?|(snow)?(plow|plough){_LABEL}",
    "label|callsign|registration|plate|licenseplate|kennzeichen|imei|vin|track(id|name)?",
)
MAYBE_VEHICLE = _patterns("(snow)?(plow|plough)|name|id")  # only where its values repeat
_TOOL = "(plow|plough|blade|wing|scraper|pflug|spreader|salter|gritter|streuer)"
STATE = _patterns(
    f"[a-z]*{_TOOL}(state|status|position|pos|down|up|on|off|active|lowered|raised)?",
    "(is)?(plowing|ploughing|spreading|salting|gritting|working)",
    "(solid|liquid|salt|spread|spreader|granular)rate",
)
EVENT = _patterns("(activity|event|action|reason|status|state|mode|work)s?(type|name|text)?")

ON_WORDS = ("1", "true", "t", "yes", "y", "on", "down", "lowered", "active", "ja", "wahr")
OFF_WORDS = ("0", "false", "f", "no", "n", "off", "up", "raised", "inactive", "nein", "falsch")


@dataclass(frozen=True)
class LogColumns:
    """The columns that hold each thing."""

    position: list[str]  # latitude and longitude, which may share one; or one of points, east first
    time: list[str]
    vehicle: str | None
    states: list[str]


@lru_cache(4096)
def plain(name: str) -> str:
    """A name in lower case, without accents, signs or anything in brackets."""
    bare = re.sub(r"[(\[][^(\[]*[)\]]", "", name[:LONGEST_CELL])
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def as_texts(column: pd.Series) -> pd.Series:
    """Cells as short texts, with plain letters, digits and spaces. A missing one is empty."""
    if column.dtype == object:
        column = column.map(lambda cell: str(cell).encode(errors="replace").decode(), "ignore")
    texts = column.astype(str).where(column.notna(), "").str.slice(0, LONGEST_CELL)
    if texts.str.contains(r"[^ -~]").any():
        texts = texts.str.normalize("NFKC").str.replace(r"[\x00-\x1f\x7f]", " ", regex=True)
    return texts.str.replace("  +", " ", regex=True).str.strip()


def _matching(names: Iterable[str], patterns: Sequence[re.Pattern[str]]) -> list[str]:
    """Best first. A nested name such as `position.lat` matches whole, or by its last parts."""
    tails = [
        (name, plain(".".join(name.split(".")[start:]))) for start in (0, -2, -1) for name in names
    ]
    found = (name for pattern in patterns for name, tail in tails if pattern.fullmatch(tail))
    return list(dict.fromkeys(found))


def _called(names: Iterable[str], given: str) -> list[str]:
    return [given] if given in names else _matching(names, _patterns(re.escape(plain(given))))


def _position(names: Sequence[str], named: GpsColumns) -> list[str]:
    lat = _called(names, named.lat) if named.lat else _matching(names, LAT)
    lon = _called(names, named.lon) if named.lon else _matching(names, LON)
    if lat and lon:
        return [lat[0], lon[0]]
    return 2 * _matching(names, LAT_LON)[:1] or _matching(names, POINT)[:1]


def has_position(names: Sequence[str], named: GpsColumns) -> bool:
    """Whether these names include those of a position."""
    return bool(_position(names, named))


def names_vehicle(name: str, named: GpsColumns) -> bool:
    """Whether a field of this name may tell the vehicle."""
    given = _called([name], named.vehicle) if named.vehicle else []
    return bool(given or _matching([name], VEHICLE + MAYBE_VEHICLE))


def is_wanted(name: str, named: GpsColumns) -> bool:
    """Whether a column is worth reading. With any named, all are, so that errors can list them."""
    known = LAT + LON + LAT_LON + POINT + MOMENT + TIME + DATE
    known += VEHICLE + MAYBE_VEHICLE + STATE + EVENT
    return named != GpsColumns() or bool(_matching([name], known))


def find_columns(rows: pd.DataFrame, source: str, named: GpsColumns) -> LogColumns:
    """The columns that the area file names, and a guess at the rest."""
    names = list(rows.columns)

    def given(key: str, name: str) -> str:
        if found := _called(names, name):
            return found[0]
        raise InputError(
            f"{source}: no column {name!r}, which gps.columns.{key} names{suggestion(name, names)}"
        )

    position = _position(names, named)
    if not position:
        raise InputError(
            f"{source}: no latitude and longitude among {', '.join(names[:20])}; "
            "name them in the area file, as gps.columns.lat and gps.columns.lon"
        )
    vehicle = given("vehicle", named.vehicle) if named.vehicle else _vehicle(rows)
    states = [given("blade", name) for name in named.blade] or _matching(names, STATE + EVENT)
    return LogColumns(
        position=position,
        time=[given("time", name) for name in named.time] or _time(rows),
        vehicle=vehicle,
        states=[name for name in states if name != vehicle],
    )


def _filled(rows: pd.DataFrame, patterns: Sequence[re.Pattern[str]]) -> list[str]:
    found = _matching(list(rows.columns), patterns)
    return [name for name in found if (as_texts(rows[name]) != "").any()]


def _time(rows: pd.DataFrame) -> list[str]:
    """One column of moments, or a date and a time of day."""
    moments, times, dates = (_filled(rows, patterns) for patterns in (MOMENT, TIME, DATE))
    if not moments and times and dates:
        sample = as_texts(rows[times[0]].dropna().head(100))
        if sample.str.fullmatch(r"\s*\d\d?[:.]\d\d([:.]\d\d([.,]\d+)?)?\D*(\d\d:?\d\d)?").any():
            return [dates[0], times[0]]
    return (moments or times or dates)[:1]


def _vehicle(rows: pd.DataFrame) -> str | None:
    for name in _filled(rows, VEHICLE):
        return name
    for name in _filled(rows, MAYBE_VEHICLE):
        values = set(as_texts(rows[name]).str.lower().unique())
        holds_states = is_state(name) and values <= {*ON_WORDS, *OFF_WORDS, ""}
        if not holds_states and len(values) <= max(len(rows) / 3, 1):
            return name
    return None


def is_state(name: str) -> bool:
    """Whether a column of this name holds one tool's state, and not words about events."""
    return bool(_matching([name], STATE))
