"""Size limits in the columns of a GIS file, as the tags that OpenStreetMap has for them."""

import re
from collections import Counter
from pathlib import Path

from snowcore.schemas.errors import InputError
from snowcore.schemas.map import MapSource, Overlay
from snowcore.schemas.spelling import loose, suggestion
from snowcore.streets.account import Account, Doubt, listed
from snowcore.streets.clearance import measure
from snowcore.streets.gis_layer import Layer, Row

# Plain WIDTH and LENGTH are those of the street. A shapefile cuts names at ten letters.
_LIMIT = "(lim(it?)?|res(t|tr|tri|trict|triction)?|max)"
_USUAL_COLUMNS = {
    "height": f"max(height|ht)|(height|ht){_LIMIT}|headroom|(vert(ical)?|min)?cl(ear(an(ce?)?)?|r)",
    "width": f"maxwidth|width{_LIMIT}",
    "length": f"maxlen(gth)?|len(gth)?{_LIMIT}",
    "weight": f"max(weight|wt|load)|(weight|wt|load){_LIMIT}",
}
# By spelling: the unit as `measure` takes it. Tons are those of the file's system.
_UNITS = {
    **dict.fromkeys(("m", "metres", "meters"), "m"),
    **dict.fromkeys(("ft", "feet", "'"), "ft"),
    **dict.fromkeys(("lb", "lbs", "pounds"), "lbs"),
    **dict.fromkeys(("tonne", "tonnes"), "t"),
    **dict.fromkeys(("t", "ton", "tons"), "tons"),
    **{unit: unit for unit in ("kg", "st")},
}
_NO_LIMIT = ("", "0", "-1", "no", "n", "none", "null", "na", "default", "unknown", "unlimited")
_YES = ("1", "y", "yes", "t", "true", "f", "false")
_AMOUNT = re.compile(r"([0-9]+(?:[.,][0-9]+)?) ?([a-z']*)\.?")
_FEET_AND_INCHES = re.compile(r"""([0-9]+) ?(?:'|ft)[ -]*([0-9]+) ?(?:"|''|in)?""")
MOST_HEADROOM_M = 7  # nobody records more, so such values are in feet
MOST_WEIGHT_T = 200  # more is in pounds or kilograms


def limit_tags(
    layer: Layer, options: MapSource | Overlay, place: str, account: Account, *, us: bool
) -> list[Row]:
    """By row. `place` is the area file's table, and `us` the guess where nothing else tells."""
    rows: list[Row] = [{} for _ in layer.rows]
    columns = {size: _column(layer, options, size, place) for size in _USUAL_COLUMNS}
    cells = {size: [row.get(columns[size], "") for row in layer.rows] for size in columns}
    plain = [float(c) for c in cells["height"] if re.fullmatch(r"[1-9][0-9]?(\.[0-9]+)?", c)]
    us |= bool(plain) and min(plain) > MOST_HEADROOM_M
    us = options.limit_units == "us" if options.limit_units else us
    for size, column in columns.items():
        if not column:
            continue
        named = _UNITS.get(re.sub(f"^({_USUAL_COLUMNS[size]})", "", loose(column)), "")
        read = {cell: _limit(cell, size, named, us=us) for cell in set(cells[size])}
        for row, cell in zip(rows, cells[size], strict=True):
            row |= {f"max{size}": text} if (text := read[cell]) else {}
        if any(read.values()):
            found = sorted({text.partition(" ")[2] or "ft" for text in read.values() if text})
            account.columns[column] = f"{size} limits ({', '.join(found).replace('st', 'US tons')})"
        if unread := Counter(cell for cell in cells[size] if read[cell] is None):
            text = f"{column}: cannot read {listed(unread)}, taken as no limit."
            account.doubts.append(Doubt(f"{Path(layer.source).name}: {text}"))
    return rows


def _column(layer: Layer, options: MapSource | Overlay, size: str, place: str) -> str:
    chosen = getattr(options.columns, f"max_{size}")
    if chosen is None:
        usual = re.compile(f"({_USUAL_COLUMNS[size]})({'|'.join(_UNITS)})?")
        fitting = (column for column in layer.columns if usual.fullmatch(loose(column)))
        return next((column for column in fitting if not _is_a_flag(layer, column)), "")
    found = next((column for column in layer.columns if loose(column) == loose(chosen)), "")
    if chosen and not found:
        raise InputError(
            f"{place}.columns.max_{size}: {layer.source} has no column "
            f"{chosen!r}{suggestion(chosen, layer.columns)}"
        )
    return found


def _is_a_flag(layer: Layer, column: str) -> bool:
    """A column such as CLEAR says whether a street is cleared, and not how high its bridge is."""
    return all(loose(row.get(column, "")) in (*_NO_LIMIT, *_YES) for row in layer.rows)


def _limit(cell: str, size: str, named_unit: str, *, us: bool) -> str | None:
    """The tag's value; blank for no limit, and None if the cell makes no sense."""
    text = cell.strip().lower().replace("’", "'").replace("”", '"')
    if loose(text) in _NO_LIMIT:
        return ""
    if size == "weight":
        text = re.sub(r"(?<=[0-9])[, ](?=[0-9]{3}\b)", "", text)  # 10,000 lbs
    if found := _FEET_AND_INCHES.fullmatch(text):
        return f"{found[1]}'{found[2]}\"" if size != "weight" else None
    if not (found := _AMOUNT.fullmatch(text)) or (found[2] and found[2] not in _UNITS):
        return None
    number, unit = float(found[1].replace(",", ".")), _UNITS.get(found[2], named_unit)
    if not unit and size == "weight":
        unit = "tons" if number <= MOST_WEIGHT_T else "lbs" if us else "kg"
    unit = {"": "ft" if us else "m", "tons": "st" if us else "t"}.get(unit, unit)
    value = f"{number:f}".rstrip("0").rstrip(".") + f" {unit}"
    fits = measure(value, "weight_t" if size == "weight" else f"{size}_m") is not None
    return (value if number else "") if fits else None
