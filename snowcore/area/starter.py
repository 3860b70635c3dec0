"""Write a town's first area file, and measure what an area's rules cover."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from snowcore.area.file import area_from
from snowcore.area.standards import DEFAULT_STANDARD, STANDARDS, Standard
from snowcore.area.starter_place import Locality, locality
from snowcore.area.starter_rules import guess_beat_column, guess_rules
from snowcore.area.starter_words import PATHS
from snowcore.area.toml_lines import dotted_entries, entry, one_or_all, toml_key
from snowcore.common.arrays import Flags, Floats
from snowcore.schemas.area import MOST_VEHICLES, PLOUGH_KMH, Area, StreetRule, Turns, VehicleType
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.streets.select import within_boundary
from snowcore.streets.street_map import StreetMap

CLEAR_IN_H = 5
TIME_OVER_PLOUGHING = 1.15  # for driving with the blade up
TURN_S = 10  # the mean turn at the end of a sweep

# A lorry with blade and spreader. Larger is safer, but leaves more streets unserved.
TRUCK_SIZES: dict[str, Any] = {"height_m": 3.8, "width_m": 3, "length_m": 10, "weight_t": 20}

_REMARKS = {
    "priority": "1 is the most urgent",
    "sweeps": '2 is one pass each way, "lanes" one for each lane',
    "from_cm": "left alone in a smaller snowfall",
    "salt_kg_per_km": "for each sweep",
    "max_cm": "while it snows, a lane is due at this depth",
    "within_h": "and is to be ploughed within these hours",
    "deadline_h": "all clear this long after the snow ends",
}


@dataclass(frozen=True)
class Coverage:
    """The streets of one rule, within the boundary."""

    rule: StreetRule
    street_m: float
    plough_m: float  # each sweep counts
    cut_off_m: float  # to be cleared, but with no legal way there and back
    too_tight_m: float  # of that, what a vehicle of no size could reach


def coverage(network: Network) -> list[Coverage]:
    """What each of the area's rules covers."""
    length_m, cut_off = network.length_m * within_boundary(network), cut_off_segments(network)
    unsized = [v.model_copy(update=dict.fromkeys(TRUCK_SIZES)) for v in network.area.vehicles]
    area = network.area.model_copy(update={"vehicles": unsized})
    too_tight = cut_off & _reachable(replace(network, area=area))

    def by_rule(metres: Floats) -> list[float]:
        return np.bincount(network.rule, metres, len(network.area.streets)).tolist()

    sums = map(by_rule, (length_m * each for each in (1, network.sweeps, cut_off, too_tight)))
    return [Coverage(*row) for row in zip(network.area.streets, *sums, strict=False)]


def cut_off_segments(network: Network) -> Flags:
    """Those to be cleared that have no legal way there and back."""
    return (network.sweeps > 0) & ~_reachable(network) & within_boundary(network)


def blank_area(name: str, map_table: Mapping[str, Any], source: str) -> Area:
    """Just enough of an area to read or fetch a map with. Messages call it `source`."""
    table = {"name": name, "map": map_table, "streets": [{"name": "all", "match": {}}]}
    return area_from(table | {"vehicles": [{"name": "truck"}]}, source)


def starter_text(
    blank: Area,
    streets: StreetMap,
    folder: Path,
    beats: str | None = None,
    standard: Standard | None = STANDARDS[DEFAULT_STANDARD],
) -> str:
    """An area file, to be saved in `folder`, with rules, a depot and a fleet that fit the map.

    `beats` is a column that holds the town's beats; the fleet then has a vehicle for each.
    """
    rows = [way.tags for way in streets.ways]
    if not (rules := guess_rules(rows, overlay_columns(streets))):
        kinds = ", ".join(sorted({row["highway"] for row in rows})[:12])
        raise InputError(f"{streets.source}: has no public roads, only highway = {kinds}")
    rules = [standard.applied(rule) if standard else rule for rule in rules]
    avoids = [rule.name for rule in rules if rule.name == PATHS]
    truck = VehicleType(name="truck", avoids=avoids, **TRUCK_SIZES)
    # Crews turn round almost only at dead ends, and routes that do so take little longer.
    keys = {"streets": rules, "vehicles": [truck], "turns": Turns(u_turn_at="dead_ends")}
    network = build_network(blank.model_copy(update=keys), streets)
    parts = [
        _heading(network, folder, beats),
        *_rule_tables(coverage(network), standard),
        _vehicle_table(network, counted=not beats),
        _local_knowledge(network),
    ]
    return "\n\n".join(parts) + "\n"


def overlay_columns(streets: StreetMap) -> list[str]:
    """The tags that a map has from its overlay."""
    return [key for account in streets.accounts[1:] for key in account.tags]


def locality_of(network: Network) -> Locality:
    """The time zone, country and side of the road at the map's middle."""
    return locality(*network.origin, network.ways)


def _main_arcs(network: Network) -> Flags:
    main = np.zeros(2 * network.segments, np.bool_)
    for vehicle in network.area.vehicles:
        main[network.turns.arc[network.main_states(network.usable_turns(vehicle))]] = True
    return main


def _reachable(network: Network) -> Flags:
    main = _main_arcs(network)
    return main[::2] | main[1::2]


def _heading(network: Network, folder: Path, beats: str | None) -> str:
    area, place = network.area, locality_of(network)
    lines = [
        "# A first guess, made from the map. docs/area-file.md explains every key.",
        entry("name", area.name),
        entry("timezone", place.timezone),
        entry("traffic", place.side, f"the side that it keeps to, {place.side_because}"),
    ]
    if place.country == "US":
        lines.append(entry("units", "us", "for reports and turn sheets; this file stays metric"))
    remark = 'U-turns in traffic only where a street needs one; "junctions" allows all'
    lines.append(entry("turns.u_turn_at", area.turns.u_turn_at, remark))
    lines += dotted_entries("map", area.map.model_dump(exclude_defaults=True), folder)
    if beats:
        lines.append(entry("beats.column", beats, "each value gets a truck of its own"))
    elif column := guess_beat_column([way.tags for way in network.ways]):
        lines.append(
            "# " + entry("beats.column", column, "keeps today's beats; delete count below")
        )
    return "\n".join(lines)


def _rule_tables(covered: list[Coverage], standard: Standard | None) -> list[str]:
    remarks, tables = dict(_REMARKS), []
    for each in covered:
        rule = each.rule
        lines = [f"[[streets]]  # {each.street_m / 1000:,.1f} km", entry("name", rule.name)]
        lines += [entry(f"match.{toml_key(key)}", one_or_all(v)) for key, v in rule.match.items()]
        if rule.sweeps:
            keys = [key for key in _REMARKS if getattr(rule, key)]
            lines += [entry(key, getattr(rule, key), remarks.pop(key, "")) for key in keys]
        else:
            lines.append(entry("sweeps", 0, "not cleared"))
        tables.append("\n".join(lines))
    above = "# Each street takes the first rule that matches it.\n"
    if standard:
        above += f"# The depths and hours follow {standard.credit}. Put in your own.\n"
    return [above + tables[0], *tables[1:]]


def _vehicle_table(network: Network, *, counted: bool) -> str:
    sweeps = network.sweeps * within_boundary(network) * _reachable(network)
    work_m = network.length_m * sweeps
    work_h = TIME_OVER_PLOUGHING * work_m / 1000 / PLOUGH_KMH + TURN_S * sweeps / 3600
    hours, priority = work_h.sum(), network.by_rule("priority", 0)
    timed = [(rule.priority, rule.deadline_h) for rule in network.area.streets if rule.deadline_h]
    needs = [work_h[priority <= level].sum() / deadline_h for level, deadline_h in timed]
    count = min(math.ceil(max([hours / CLEAR_IN_H, *needs, 1])), MOST_VEHICLES)
    lines = ["[[vehicles]]", entry("name", "truck")]
    if counted:
        remark = f"enough to finish in about {math.ceil(hours / count) or 1} h"
        lines.append(entry("count", count, remark))
    if work_m.any():
        point = _central_junction(network, work_m)
        place = f"{{ lat = {network.lat[point]:.5f}, lon = {network.lon[point]:.5f} }}"
        lines.append(f"depot = {place}  # the middle of town: move it to your yard")
    if avoids := network.area.vehicles[0].avoids:
        lines.append(entry("avoids", avoids, "not even driven on"))
    lines.append(entry("plough_kmh", PLOUGH_KMH))
    lines.append("# A usual plough truck, laden and with its blade on. Put in your own sizes:")
    lines.append("# routes keep off every street and bridge whose limit is lower.")
    lines += [entry(key, size) for key, size in TRUCK_SIZES.items()]
    remark = "barriers that the crew can open, and lorry bans if it is exempt"
    lines.append("# " + entry("passes", ["gate", "hgv"], remark))
    lines.append("# " + entry("salt_kg", 8000, "the hopper; with it, refills are planned"))
    lines.append("# " + entry("shift_h", 12))
    remark = "in a storm, a stop this long at the depot begins a new shift"
    lines.append(entry("rest_h", network.area.vehicles[0].rest_h, remark))
    return "\n".join(lines)


def _central_junction(network: Network, work_m: Floats) -> int:
    """The point nearest to the middle of the work at which a route can begin."""
    points = network.head[_main_arcs(network) & np.repeat(work_m > 0, 2)]
    middle = np.average(network.middle_xy, axis=0, weights=work_m)
    away_m = np.hypot(*(network.xy[points] - middle).T)
    return int(points[np.lexsort((away_m, network.degree[points] < 3))[0]])


def _local_knowledge(network: Network) -> str:
    """Examples that work once their # is gone, as they name the town's own streets."""
    due = np.flatnonzero((network.sweeps > 0) & within_boundary(network))
    names = list(dict.fromkeys(filter(None, (network.name[segment] for segment in due))))
    kept, left = [*names, "School Road", "Mill Lane"][:2]
    lines = [
        "[[pins]]  # streets that one driver keeps, by names, polygon or match",
        entry("vehicle", "truck-1"),
        entry("names", [kept]),
        "",
        "[[exclude]]  # streets that others clear",
        entry("names", [left]),
    ]
    return textwrap.indent("\n".join(lines), "# ")
