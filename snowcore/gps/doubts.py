"""The places where a log and the map disagree."""

import numpy as np
import pandas as pd

from snowcore.gps.account import Doubt, listed
from snowcore.gps.match import Match
from snowcore.gps.roads import build_roads, distances_to_streets
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

CELL_M = 150.0
MOVED_M = 30.0  # less is a parked vehicle's drift
NEAR_M = 300.0  # farther from any street, the vehicle has left the map
LEAST_FIXES = 3
MOST_DOUBTS = 200


def doubtful_places(network: Network, match: Match) -> list[Doubt]:
    """Where vehicles drove and no drive was matched, with the most fixes first."""
    log = match.log
    xy = flatten(log.lat, log.lon, network.origin)
    unused = np.ones(len(log), np.bool_)
    for track in match.tracks:
        unused[track.fixes] = False
    # Frequent fixes are close together, so a move is judged over some seconds.
    moved = np.zeros(len(log), np.bool_)
    for rows in log.runs():
        own, time_s = xy[rows], log.time_s[rows]
        later = np.maximum(np.searchsorted(time_s, time_s + 10), np.arange(len(own)) + 1)
        moved[rows] = np.hypot(*(own[later.clip(max=len(own) - 1)] - own).T) > MOVED_M
    fixes = np.flatnonzero(unused & moved)
    off_m = distances_to_streets(build_roads(network), xy[fixes], NEAR_M)
    east, north = (xy[fixes] // CELL_M).T
    table = pd.DataFrame({"fix": fixes, "off_m": off_m, "east": east, "north": north})
    cells = [cell for _, cell in table[np.isfinite(off_m)].groupby(["east", "north"])]
    doubts = []
    for cell in sorted(cells, key=len, reverse=True)[:MOST_DOUBTS]:
        if len(cell) >= LEAST_FIXES:
            rows_in = cell["fix"].to_numpy()
            middle = rows_in[np.hypot(*(xy[rows_in] - xy[rows_in].mean(axis=0)).T).argmin()]
            cause = "the map has no street: it may be a yard, or a street that is missing"
            if cell["off_m"].median() <= 3 * match.noise_m:
                cause = "no legal drive fits: check the street's direction and its joins"
            names = listed(log.names[vehicle] for vehicle in np.unique(log.vehicle[rows_in]))
            text = f"{len(cell):,} fixes of {names} move where {cause}."
            doubts.append(Doubt(float(log.lat[middle]), float(log.lon[middle]), text))
    return doubts
