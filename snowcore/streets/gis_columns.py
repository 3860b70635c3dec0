"""Turn the columns of GIS lines into the tags that street rules read."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import Overlay
from snowcore.schemas.spelling import loose, suggestion
from snowcore.streets.gis_files import Layer, Row
from snowcore.streets.gis_limits import limit_tags
from snowcore.streets.rules import matches

UNCLASSED = "road"  # OpenStreetMap's `highway` for a public road of unknown class

# As `loose` spells them; of several in one file, the first wins.
_USUAL_COLUMNS = {
    "name": "fullname fullstreetname fullstname streetname roadname street stname strname rdname "
    "strassenname strasse gatunamn gatenavn vejnavn kadunnimi nomvoie name nom namn navn label",
    "oneway": "oneway onewaydir onewaycode dirtravel traveldir trafdir trafficdir einbahn",
    "speed": "maxspeed speedlimit speedlim spdlimit spdlim postedspeed speedmph speedkmh speed mph",
    "lanes": "lanes numlanes nolanes lanecount travellanes",
    "from_level": "fzlev fromzlev fzlevel fromlevel felev fromelev",
    "to_level": "tzlev tozlev tzlevel tolevel telev toelev",
}
_DIRECTIONS = {
    "yes": "yes y true 1 ft f fromto forward with along positive oneway ja oui",
    "-1": "-1 tf t tofrom backward reverse against negative",
    "no": "no n false 0 b both bidirectional twoway tw none null nein non reversible alternating",
}
_MOST_UNKNOWN_SHARE = 0.002  # of one-way values: slips of the keyboard, not another code

log = logging.getLogger(__name__)


def find_column(name: str, columns: Sequence[str]) -> str | None:
    """The column of this name, in any letter case."""
    if name in columns:
        return name
    return next((column for column in columns if loose(column) == loose(name)), None)


def street_tags(layer: Layer, area: Area) -> list[Row]:
    """Each row with `highway`, and with `name`, `oneway`, `maxspeed`, `lanes` and limits."""
    name, oneway, speed, lanes = (
        cells(layer, area, role) for role in ("name", "oneway", "speed", "lanes")
    )
    columns = {
        "name": name,
        "oneway": _directions(oneway, layer, area),
        "maxspeed": _speed_limits(speed, layer, area),
        "lanes": lanes,
    }
    tagged = []
    for index, row in enumerate(with_limits(layer, area)):
        own = {key: value for key, value in row.items() if key not in columns}
        found = {tag: values[index] for tag, values in columns.items() if values[index]}
        tagged.append({"highway": UNCLASSED} | own | found)
    return tagged


def with_limits(layer: Layer, area: Area, overlay: Overlay | None = None) -> list[Row]:
    """The rows of the map or of its overlay, with tags such as `maxheight`."""
    place = f"{area.source}: {'map.overlay' if overlay else 'map'}"
    us = area.units == "us" or _is_in_feet(layer)
    limits = limit_tags(layer, overlay or area.map, place, us=us)
    return [row | found for row, found in zip(layer.rows, limits, strict=True)]


def cells(layer: Layer, area: Area, role: str) -> list[str]:
    """The values of the column that plays a role of `map.columns`; blanks if none does."""
    column = _column_for(layer, area, role) or ""
    return [row.get(column, "") for row in layer.rows]


def as_rules_spell(rows: Iterable[Row], columns: Sequence[str], area: Area) -> list[Row]:
    """Rows with the rules' own spelling of columns and values, as rules match exactly."""
    spellings: dict[str, dict[str, str]] = {}
    for rule in reversed(area.streets):
        for key, values in rule.match.items():
            spellings.setdefault(key, {}).update({loose(value): value for value in values})
    wanted = {key: column for key in spellings if (column := find_column(key, columns))}

    def respelt(row: Row) -> Row:
        found = {k: spellings[k].get(loose(row.get(column, ""))) for k, column in wanted.items()}
        return row | {key: value for key, value in found.items() if value is not None}

    return [respelt(row) for row in rows]


def require_a_match(rows: Sequence[Row], columns: Sequence[str], area: Area, source: str) -> None:
    """Refuse a rule that asks for a column which the map lacks, and rules that all miss."""
    for number, rule in enumerate(area.streets, start=1):
        for key in rule.match:
            if not find_column(key, columns):
                raise InputError(
                    f"{area.source}: streets[{number}].match: {source} has no column "
                    f"{key!r}{suggestion(key, columns)}"
                )
    if not any(matches(rule.match, row) for rule in area.streets for row in rows):
        column = find_column(next(iter(area.streets[0].match)), columns) or ""
        values = ", ".join(sorted({row.get(column, "") for row in rows} - {""})[:12])
        raise InputError(
            f"{area.source}: streets: no rule matches a street of {source}; "
            f"its lines have {column} = {values}"
        )


def _column_for(layer: Layer, area: Area, role: str) -> str | None:
    chosen = getattr(area.map.columns, role)
    if chosen is None:
        usual = (find_column(name, layer.columns) for name in _USUAL_COLUMNS[role].split())
        return next((c for c in usual if c and any(c in row for row in layer.rows)), None)
    if chosen and not find_column(chosen, layer.columns):
        raise InputError(
            f"{area.source}: map.columns.{role}: {layer.source} has no column "
            f"{chosen!r}{suggestion(chosen, layer.columns)}"
        )
    return chosen and find_column(chosen, layer.columns)


def _directions(values: list[str], layer: Layer, area: Area) -> list[str]:
    named = area.map.columns
    keys = [loose(value) for value in values]
    if named.along or named.against:
        meaning = {loose(v): "yes" for v in named.along} | {loose(v): "-1" for v in named.against}
        return [meaning.get(key, "no") for key in keys]
    meaning = {word: tag for tag, words in _DIRECTIONS.items() for word in words.split()}
    if set(keys) == {"t", "f"}:  # with no value for "both", these are true and false
        meaning = {"t": "yes", "f": "no"}
    unknown = Counter(v for v, key in zip(values, keys, strict=True) if key and key not in meaning)
    if unknown:
        listed = ", ".join(repr(value[:30]) for value, _ in unknown.most_common(5))
        fault = f"{layer.source}: {_column_for(layer, area, 'oneway')}: unknown direction {listed}"
        if unknown.total() > _MOST_UNKNOWN_SHARE * len(values):
            raise InputError(
                f"{fault}; list the one-way values under map.columns.along and "
                'map.columns.against, or set map.columns.oneway = ""'
            )
        log.warning("%s, taken as two-way", fault)
    return [meaning.get(key, "") for key in keys]


def _speed_limits(values: list[str], layer: Layer, area: Area) -> list[str]:
    found = [re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(mph|km/?h|kph)?", v.lower()) for v in values]
    column = (_column_for(layer, area, "speed") or "").lower()
    # Limits of 25, 35, 45 and 55 are common only where they are in miles; so are maps in feet.
    odd = sum(value in ("25", "35", "45", "55") for value in values) > len(values) / 20
    in_feet = _is_in_feet(layer)
    in_miles = "mph" in column or (not re.search("km|kph|maxspeed", column) and (odd or in_feet))
    unit = area.map.speed_unit or ("mph" if in_miles else "kmh")
    return [
        each[1].replace(",", ".") + " mph" * ((each[2] or unit) == "mph") if each else ""
        for each in found
    ]


def _is_in_feet(layer: Layer) -> bool:
    if not layer.crs:
        return False
    import pyproj  # slow to import

    return bool(re.search("foot|feet|ftUS", pyproj.CRS(layer.crs).to_wkt(), re.IGNORECASE))
