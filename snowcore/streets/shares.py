"""Cut segments where vehicles may want to share them. A plan may raise the blade at any node."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from snowcore.schemas.area import Area
from snowcore.streets.geometry import distance_m
from snowcore.streets.pieces import Pieces
from snowcore.streets.rules import speed_limit_kmh
from snowcore.streets.street_map import StreetMap

# Shorter parts let vehicles finish closer together, and give the search more to place.
_SHORTEST_M, _LONGEST_M = 300, 1500
_PARTS_A_VEHICLE = 4


def cut_for_sharing(
    lines: list[list[int]], area: Area, streets: StreetMap, pieces: Pieces
) -> list[list[int]]:
    """The lines of nodes, with none much longer than a part of one vehicle's share of a priority.

    The cuts depend neither on the snowfall nor on which vehicles are down.
    """
    lat, lon = np.array([streets.nodes[node] for line in lines for node in line]).T
    along_m = np.cumsum(np.append(0, distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:])))
    at = np.cumsum([0, *map(len, lines)])
    length_m = along_m[at[1:] - 1] - along_m[at[:-1]]
    rule = [pieces.links[line[0]][line[1]][1].rule for line in lines]
    priority = np.array([*(each.priority if each.sweeps else 0 for each in area.streets), 0])[rule]
    _, level = np.unique(priority, return_inverse=True)
    fleet = sum(vehicle.count for vehicle in area.vehicles)
    share_m = np.bincount(level, length_m)[level] / fleet if fleet > 1 else np.inf
    most_m = np.clip(share_m / _PARTS_A_VEHICLE, _SHORTEST_M, _LONGEST_M)
    parts = np.where(priority > 0, np.ceil(length_m / most_m), 0).astype(np.int64)
    limits_kmh = [speed_limit_kmh(way.tags) for way in pieces.ways]

    def cuts(number: int, line: list[int]) -> Iterator[int]:
        if parts[number] > 1:
            nodes_m = along_m[at[number] : at[number + 1]]
            even_m = np.linspace(nodes_m[0], nodes_m[-1], parts[number] + 1)
            yield from np.abs(nodes_m - even_m[:, None]).argmin(axis=1).tolist()
        if parts[number] and len(line) > 2:
            # The bounds take a share of a sweep to be the same share of every vehicle's time.
            top_kmh = tops_kmh[rule[number]]
            kmh = [min(limits_kmh[pieces.links[a][b][0]], top_kmh) for a, b in pairwise(line)]
            yield from (place for place in range(1, len(kmh)) if kmh[place] != kmh[place - 1])

    tops_kmh = [
        max(v.speed_kmh(each.name, ploughing=down) for v in area.vehicles for down in (True, False))
        for each in area.streets
    ]
    return [
        line[first : last + 1]
        for number, line in enumerate(lines)
        for first, last in pairwise(sorted({0, len(line) - 1, *cuts(number, line)}))
    ]
