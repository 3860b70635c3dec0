"""Turn the columns of GIS lines into the tags that street rules read."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import Overlay
from snowcore.schemas.spelling import loose, suggestion
from snowcore.streets.account import Account, Doubt, listed
from snowcore.streets.gis_directions import directions, looks_like_directions
from snowcore.streets.gis_layer import Layer, Row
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
    "level": "layer zlevel zlev level gradelevel ebene niveau",
    "bridge": "",
}
_ROLES = {
    "name": "names",
    "oneway": "one-way streets",
    "lanes": "lanes",
    "from_level": "the level of each start",
    "to_level": "the level of each end",
}


def find_column(name: str, columns: Sequence[str]) -> str | None:
    """The column of this name, in any letter case."""
    if name in columns:
        return name
    return next((column for column in columns if loose(column) == loose(name)), None)


def street_tags(layer: Layer, area: Area, account: Account) -> list[Row]:
    """Each row with `highway`, and with `name`, `oneway`, `maxspeed`, `lanes` and limits."""
    for role, meaning in _ROLES.items():
        if column := column_for(layer, area, role):
            account.columns[column] = meaning
    columns = {
        "name": cells(layer, area, "name"),
        "oneway": _directions(layer, area, account),
        "maxspeed": _speed_limits(layer, area, account),
        "lanes": _lanes(layer, area, account),
    }
    tagged = []
    for index, row in enumerate(with_limits(layer, area, account)):
        own = {key: value for key, value in row.items() if key not in columns}
        found = {tag: values[index] for tag, values in columns.items() if values[index]}
        tagged.append({"highway": UNCLASSED} | own | found)
    return tagged


def name_column(layer: Layer) -> str | None:
    """The column with a usual name for the streets' names."""
    return _usual_column(layer, "name")


def with_limits(
    layer: Layer, area: Area, account: Account, overlay: Overlay | None = None
) -> list[Row]:
    """The rows of the map or of its overlay, with tags such as `maxheight`."""
    place = f"{area.source}: {'map.overlay' if overlay else 'map'}"
    us = area.units == "us" or layer.is_in_feet
    limits = limit_tags(layer, overlay or area.map, place, account, us=us)
    return [row | found for row, found in zip(layer.rows, limits, strict=True)]


def cells(layer: Layer, area: Area, role: str) -> list[str]:
    """The values of the column that plays a role of `map.columns`; blanks if none does."""
    column = column_for(layer, area, role) or ""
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


def column_for(layer: Layer, area: Area, role: str) -> str | None:
    """The column that plays a role of `map.columns`; blank where the area says that none does."""
    chosen = getattr(area.map.columns, role)
    if chosen is None:
        return _usual_column(layer, role)
    if chosen and not find_column(chosen, layer.columns):
        raise InputError(
            f"{area.source}: map.columns.{role}: {layer.source} has no column "
            f"{chosen!r}{suggestion(chosen, layer.columns)}"
        )
    return chosen and find_column(chosen, layer.columns)


def _usual_column(layer: Layer, role: str) -> str | None:
    usual = (find_column(name, layer.columns) for name in _USUAL_COLUMNS[role].split())
    return next((c for c in usual if c and any(c in row for row in layer.rows)), None)


def _directions(layer: Layer, area: Area, account: Account) -> list[str]:
    named, column = area.map.columns, column_for(layer, area, "oneway")
    if column:
        return directions(cells(layer, area, "oneway"), named, layer.source, column, account)
    if column is None:
        likely = [c for c in layer.columns if looks_like_directions(layer.rows, c, named)]
        hint = f"{likely[0]} looks like one: " if likely else ""
        text = f"no column was taken for one-way streets; {hint}set map.columns.oneway"
        if (named.along or named.against) and (
            likely
            or not any(find_column(c, layer.columns) for c in _USUAL_COLUMNS["oneway"].split())
        ):
            raise InputError(f"{layer.source}: along or against is set, but {text}")
        if likely:
            account.doubts.append(Doubt(f"{Path(layer.source).name}: {text}."))
    account.facts.append("No column marks one-way streets, so all are two-way.")
    return [""] * len(layer.rows)


def _speed_limits(layer: Layer, area: Area, account: Account) -> list[str]:
    values, column = cells(layer, area, "speed"), column_for(layer, area, "speed")
    if not column:
        return values
    found = [re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(mph|km/?h|kph)?", v.lower()) for v in values]
    # Limits of 25, 35, 45 and 55 are common only where they are in miles; so are maps in feet.
    odd = sum(value in ("25", "35", "45", "55") for value in values) > len(values) / 20
    metric = re.search("km|kph|maxspeed", column.lower())
    in_miles = "mph" in column.lower() or (not metric and (odd or layer.is_in_feet))
    unit = area.map.speed_unit or ("mph" if in_miles else "kmh")
    guess = "" if area.map.speed_unit else ", unless map.speed_unit says otherwise"
    account.columns[column] = f"speed limits ({unit.replace('kmh', 'km/h')}{guess})"
    unread = Counter(value for value, each in zip(values, found, strict=True) if value and not each)
    _doubt(account, layer, column, unread, "no speed limit")
    return [
        each[1].replace(",", ".") + " mph" * ((each[2] or unit) == "mph") if each else ""
        for each in found
    ]


def _lanes(layer: Layer, area: Area, account: Account) -> list[str]:
    values = cells(layer, area, "lanes")
    found = [re.fullmatch(r"0*([0-9])(?:[.,]0+)?(?: ?lanes?)?", v.lower()) for v in values]
    unread = Counter(value for value, each in zip(values, found, strict=True) if value and not each)
    _doubt(account, layer, column_for(layer, area, "lanes"), unread, "one lane each way")
    return [each[1] if each else value for value, each in zip(values, found, strict=True)]


def _doubt(account: Account, layer: Layer, column: str | None, unread: Counter, taken: str) -> None:
    if unread:
        text = (
            f"{Path(layer.source).name}: {column}: cannot read {listed(unread)}, taken as {taken}."
        )
        account.doubts.append(Doubt(text))
