"""What was made of the map and of the places in the area file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from snowcore.common.units import Units
from snowcore.problem.depots import nearest_street, snap
from snowcore.problem.roads import Roads
from snowcore.schemas.base import Place
from snowcore.streets.geometry import distance_m
from snowcore.streets.network import Network
from snowcore.streets.obstacle_words import place_words
from snowcore.streets.pieces import street_name

MOVED_M = 50  # less is the way from a yard's gate to its junction, and no news
MOST_NAMES = 5


def map_notes(network: Network, roads: Roads) -> list[str]:
    """Corrections, sites that were moved, and streets that a rule matches but that are left out."""
    units = Units(network.area.units)
    return [*network.notes, *_moved_sites(network, roads, units), *_left_out(network, units)]


def _moved_sites(network: Network, roads: Roads, units: Units) -> Iterator[str]:
    area = network.area
    moves: dict[tuple[int, Place, str], list[str]] = defaultdict(list)
    for kind, vehicle in enumerate(area.vehicles):
        main = roads.main_arcs[kind]
        if not main.any() or area.fleet.keys().isdisjoint(vehicle.names):
            continue
        sites = [(0, vehicle.depot), *enumerate(area.refills if vehicle.salt_kg else [], start=1)]
        for number, place in sites:
            if place and (move := _move(network, kind, roads, place, units)):
                moves[number, place, move].append(vehicle.name)
    for (number, _, move), types in moves.items():
        site = f"Refill site {number} for" if number else "The depot of"
        yield f"{site} {' and '.join(types)} was moved {move}."


def _move(network: Network, kind: int, roads: Roads, place: Place, units: Units) -> str:
    main = roads.main_arcs[kind]
    point = snap(network, kind, main, place)
    lat, lon = network.lat[point], network.lon[point]
    if (moved_m := float(distance_m(place.lat, place.lon, lat, lon))) < MOVED_M:
        return ""
    street = max(network.name[arc >> 1] for arc in (main & (network.head == point)).nonzero()[0])
    move = f"{units.length(moved_m)}, to the nearest place to turn in the main network, "
    move += place_words(lat, lon, street)
    segment, _ = nearest_street(network, place)
    if not main[2 * segment : 2 * segment + 2].any():
        name = f", {network.name[segment]}," if network.name[segment] else ""
        move += f"; its nearest street{name} has no legal way there and back"
    return move


def _left_out(network: Network, units: Units) -> Iterator[str]:
    by_why: dict[str, Counter[str]] = defaultdict(Counter)
    for way, why, due_m in network.left_out:
        if due_m:
            by_why[why][street_name(way)] += round(due_m)
    for why, lengths_m in sorted(by_why.items(), key=lambda group: -group[1].total()):
        names = [name for name, _ in lengths_m.most_common() if name]
        others = ["others"] * (len(names) > MOST_NAMES or "" in lengths_m)
        listed = " and ".join([", ".join(names[:MOST_NAMES]), *others])
        yield (
            f"{units.length(lengths_m.total())} of street is neither driven nor cleared, "
            f"being {why} on the map{f': {listed}' if names else ''}."
        )
