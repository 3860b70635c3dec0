"""The map that a run plans on."""

from dataclasses import dataclass, field
from pathlib import Path

from snowcore.flows.common.http import OutsideError
from snowcore.flows.common.settings import Settings, load_settings
from snowcore.flows.home import Home
from snowcore.flows.maps.changes import Outline, list_changes
from snowcore.flows.maps.extract import download_streets
from snowcore.flows.maps.overpass import fetch_streets
from snowcore.flows.maps.place import place_boundary
from snowcore.flows.maps.snapshots import Snapshot, Snapshots, as_text
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.gis_files import read_polygon
from snowcore.streets.sources import existing, read_map, with_layers
from snowcore.streets.street_map import StreetMap


@dataclass(frozen=True)
class FreshMap:
    """A map, warnings about it for the plan's notes, and what changed since the one before."""

    streets: StreetMap
    notes: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)


def fresh_map(
    home: Home, area: Area, *, fetch: bool = True, planned_on: Snapshot | None = None
) -> FreshMap:
    """Read or fetch the area's map, falling back on the last good one if a fetch goes wrong.

    `planned_on` is the map of the current plan. Changes are listed since that, else since the
    last good map. With `fetch=False`, as for a re-plan, it is used in place of a fetched one.
    """
    snapshots = Snapshots(home.maps, area)
    last = snapshots.last()
    before = planned_on or last
    if before and not fetch and not area.map.file:
        return FreshMap(before.streets())
    try:
        streets, notes = (read_map(area), []) if area.map.file else _good_map(home.maps, area, last)
    except OutsideError as error:
        if last is None:
            raise InputError(
                f"{area.source}: map: {error}, and there is no earlier map to plan on"
            ) from None
        streets, text = last.streets(), last.text
        notes = [f"Planned on the last good map, {streets.source}. No new map was used: {error}."]
    else:
        text = as_text(streets)
    if last is None or last.text != text:
        snapshots.add(text)
    if before is None or before.text == text:
        return FreshMap(streets, notes)
    old, new = Outline(before.streets(), area), Outline(streets, area)
    return FreshMap(streets, notes, list_changes(old, new, area))


def known_map(home: Home, area: Area) -> StreetMap:
    """The map as it stands, for names and places. It is fetched only if there is none."""
    return read_map(area) if area.map.file else fresh_map(home, area, fetch=False).streets


def _good_map(maps: Path, area: Area, last: Snapshot | None) -> tuple[StreetMap, list[str]]:
    """A newly fetched map and notes on it, unless it has lost too much of the last one's length."""
    settings = load_settings()
    streets, notes = _fetch(maps, area, settings)
    if last:
        old_m, new_m = (Outline(each, area).total_m for each in (last.streets(), streets))
        if new_m < (1 - settings.map_loss_share) * old_m:
            raise OutsideError(
                f"it has lost {1 - new_m / old_m:.0%} of its streets' length "
                "(if that is right, raise SNOWCORE_MAP_LOSS_SHARE for one run)"
            )
    return streets, notes


def _fetch(maps: Path, area: Area, settings: Settings) -> tuple[StreetMap, list[str]]:
    source = area.map
    if source.url:
        return download_streets(area, settings), []
    notes: list[str] = []
    if source.boundary:
        boundary = read_polygon(existing(source.boundary, area, "map.boundary"))
    else:
        boundary, notes = place_boundary(maps, area, settings)
    return with_layers(area, fetch_streets(maps, boundary, source.margin_m, settings)), notes
