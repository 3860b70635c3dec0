"""What a log's column may hold, by its name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

LONGEST_CELL = 200

Patterns = Sequence[re.Pattern[str]]


def patterns(*best_first: str) -> list[re.Pattern[str]]:
    """Patterns of whole names, as `plain` spells them."""
    return [re.compile(pattern) for pattern in best_first]


_FIX = "(gps|gnss|avl|fix|pos|position|location|point|geo|vehicle)?"
_DEGREES = "(deg|degrees|dd|dms|wgs84)?"
_LAT = f"(lat|latitude|latitud|breite|breitengrad|breddegrad){_DEGREES}"
_LON = f"(lon|lng|long|longitude|longitud|lange|laenge|langengrad|lengdegrad){_DEGREES}"
LAT = patterns(_FIX + _LAT, f"{_FIX}y(pos|position|coord|coordinate)?|northing")
LON = patterns(_FIX + _LON, f"{_FIX}x(pos|position|coord|coordinate)?|easting")
LAT_LON = patterns("lat(itude)?(lon|lng|long|longitude)")
POINT = patterns("coordinates|coords|lonlat|lnglat|geometry|geom|thegeom|wkt")

_ZONE = "(utc|gmt|local|iso|ms|s|unix|epoch)?"
_EVENT = "(gps|avl|fix|log|event|record|recorded|report|reported|position|location|device|"
_EVENT += "reading|message|sample|utc|local|unix|epoch)?"
TIME = patterns(
    f"{_EVENT}(timestamp|datetime|dateandtime|dt|ts|tst|zeitstempel|zeitpunkt|horodatage){_ZONE}",
    f"{_EVENT}(time|timeofday|zeit|uhrzeit|heure|hora|tid|aika){_ZONE}",
    "(recorded|logged|created|measured|observed|reported|located)(at|on)?|when|epoch|utc|t",
    f".*(timestamp|datetime).*|.*time{_ZONE}|time(?!zone).*",
)
DATE = patterns(f"{_EVENT}(date|day|datum|dato|fecha){_ZONE}", "date.*|.*date")

_MACHINE = "(vehicle|veh|truck|unit|asset|machine|equipment|device|tracker|fleet|fahrzeug|vehicule)"
_LABEL = "(id|name|no|nr|num|number|label|code)"
VEHICLE = patterns(
    f"{_MACHINE}{_LABEL}?|(snow)?(plow|plough){_LABEL}",
    "callsign|registration|plate|licenseplate|kennzeichen",
)
# These name a vehicle only where the fixes bear it out.
MAYBE_VEHICLE = patterns(
    f".*{_MACHINE}({_LABEL}|desc|description|alias|ref|key|tag)?",
    "label|track(id|name)?|tid|(snow)?(plow|plough)|name",
    "imei|vin|uniqueid|serial(no|number)?|topic|folder|sheet|id|objectid",
)

_TOOL = "(plow|plough|blade|wing|scraper|pflug|spreader|salter|gritter|sander|streuer)"
STATE = patterns(
    f"[a-z0-9]*{_TOOL}[0-9]?"
    "(state|status|position|pos|mode|sensor|is|down|up|on|off|active|engaged|lowered|raised){0,2}",
    "(is)?(plowing|ploughing|spreading|salting|gritting|sanding|working)(state|status)?",
    "(solid|liquid|salt|spread|spreader|granular)rate",
)
EVENT = patterns(
    "(activity|event|action|reason|status|state|mode|work)s?(type|name|text)?",
    ".*(activity|event|status|state|mode|operation|task)s?(type|name|text|desc|description)?",
)

VALID = patterns(
    f"(is|has)?{_FIX}(is)?(valid|validity)(fix|gps|position)?",
    "(gps|gnss)?fix(ok|type|status|quality|mode)?|(gps|gnss)(status|lock)|(gps|gnss)?quality",
)
INVALID = patterns(f"(is)?{_FIX}(invalid|outdated|stale)")
ACCURACY = patterns(
    f"{_FIX}(h|horiz|horizontal)?(accuracy|acc|uncertainty|precision)(in)?(m|meters|metres|ft|feet)?",
    "eh?pe|(gps|gnss|pos|position|horizontal)error(m|ft)?",
)
DILUTION = patterns(f"{_FIX}hdop")
SATELLITES = patterns(f"{_FIX}(num|n)?(sat|sats|satellites)(count|used)?")


@lru_cache(4096)
def plain(name: str) -> str:
    """A name in lower case, without accents, signs or anything in brackets."""
    bare = re.sub(r"[(\[][^(\[]*[)\]]", "", name[:LONGEST_CELL])
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def words_of(text: str) -> list[str]:
    """The words of `NotPlowing`, `NOT_PLOWING` or `not plowing`, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_CELL])
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def matching(names: Iterable[str], wanted: Patterns) -> list[str]:
    """Best first. A nested name such as `position.lat` matches whole, or by its last parts."""
    tails = [
        (name, plain(".".join(name.split(".")[start:]))) for start in (0, -2, -1) for name in names
    ]
    found = (name for pattern in wanted for name, tail in tails if pattern.fullmatch(tail))
    return list(dict.fromkeys(found))


def prefixed_positions(names: Iterable[str]) -> list[list[str]]:
    """Pairs of names that differ only in a word for latitude and one for longitude."""

    def by_rest(word: str) -> dict[tuple[str, ...], str]:
        split = {name: words_of(name) for name in names}
        rests = {n: tuple(w for w in split[n] if not re.fullmatch(word, w)) for n in split}
        return {rest: name for name, rest in rests.items() if len(rest) < len(split[name])}

    lat, lon = by_rest(_LAT), by_rest(_LON)
    return [[lat[rest], lon[rest]] for rest in lat if rest in lon]


def is_state(name: str) -> bool:
    """Whether a column of this name holds one tool's state, and not words about events."""
    return bool(matching([name], STATE) or matching(re.findall(r"\(([^()]*)\)", name), STATE))
