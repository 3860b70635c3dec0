"""Match a log to the streets."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from snowcore.common.arrays import Flags, Floats, kernel
from snowcore.gps import viterbi
from snowcore.gps.account import in_words as in_words
from snowcore.gps.log import Log, settings_of
from snowcore.gps.names import type_index
from snowcore.gps.noise import (
    MOST_NOISE_M,
    PARKED_S,
    crossovers,
    estimate_noise_m,
    short_turn_costs,
    without_hooks,
)
from snowcore.gps.roads import StreetIndex, build_roads, counted, distances_to_streets, turn_costs
from snowcore.gps.standing import group_starts
from snowcore.gps.track import Track
from snowcore.gps.viterbi import BEGAN, DROVE, TURNED, Fixes, detour_m, route
from snowcore.schemas.errors import InputError
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

RADIUS_NOISES = 7.0  # farther finds the street of a poor fix, and gives more guesses to try
SHORTEST_DRIVE_M = 30.0  # shorter ones are mostly the drift of a parked vehicle
MARGIN_M = 200.0  # a fix this near counts as on the map, in the test for swapped coordinates
OFF_STREETS = "away from the streets"
STANDING = "not part of a drive"


@dataclass(frozen=True)
class Match:
    """A log's unbroken drives, by vehicle and then by time."""

    log: Log
    tracks: list[Track]
    noise_m: float
    dropped: dict[str, int]  # points in no track, by reason; those that the reader dropped too

    def by_vehicle(self) -> dict[str, list[Track]]:
        """The tracks of each logged name that has any."""
        return {name: list(tracks) for name, tracks in groupby(self.tracks, lambda t: t.vehicle)}

    def to_dict(self) -> dict[str, Any]:
        """What `snowcore match --json` prints."""
        tracks = [track.to_dict() for track in self.tracks if len(track.nodes) > 1]
        return {"tracks": tracks, "dropped": self.dropped, "noise_m": round(self.noise_m, 1)}

    def summary(self) -> str:
        """What was matched and what was dropped, in a sentence or two."""
        used = sum(len(track.fixes) for track in self.tracks)
        km = sum(track.length_m for track in self.tracks) / 1000
        drives = f"{len(self.tracks):,} drive{'s' * (len(self.tracks) != 1)}"
        logged_m = [metres for t in self.tracks if (metres := t.clearing_m) is not None]
        drives += f", {sum(logged_m) / 1000:,.1f} km with a tool at work" if logged_m else ""
        reasons = in_words(self.dropped)
        return (
            f"Matched {used:,} of {used + sum(self.dropped.values()):,} points to {km:,.1f} km of "
            f"streets, in {drives}." + (f" Dropped: {reasons}." if reasons else "")
        )


def check_position(network: Network, log: Log) -> None:
    """Refuse a log that would lie on the map if its latitudes were its longitudes."""

    def on_map(lat: Floats, lon: Floats) -> int:
        xy = flatten(lat, lon, network.origin)
        low, high = network.xy.min(axis=0) - MARGIN_M, network.xy.max(axis=0) + MARGIN_M
        return int(((xy >= low) & (xy <= high)).all(axis=1).sum())

    if not on_map(log.lat, log.lon) and on_map(log.lon, log.lat):
        raise InputError(
            f"{log.source}: latitude and longitude are swapped; name each one's column in the "
            "area file, as gps.columns.lat and gps.columns.lon"
        )


def match_log(network: Network, log: Log) -> Match:
    """Find the drives that best explain a log, under the network's one-way rules and turn bans."""
    roads = build_roads(network)
    xy = flatten(log.lat, log.lon, network.origin)
    off_m = distances_to_streets(roads, xy, 3 * MOST_NOISE_M)
    noise_m = settings_of(network.area).noise_m or estimate_noise_m(log, xy, off_m)
    labels = np.empty(len(roads.arc), viterbi.LABEL)
    types = network.area.vehicles
    # By type; the last serves a vehicle whose type is not known.
    added, crossover = short_turn_costs(network, noise_m), crossovers(network, noise_m)
    costs = [turn_costs(network, each) + added for each in (*([one] for one in types), types)]
    tracks: list[Track] = []
    for rows in log.runs():
        kind = type_index(network.area, log.names[log.vehicle[rows.start]])
        own = roads._replace(turn_cost=costs[kind])
        tracks += _drives(network, own, labels, log, rows, xy[rows], noise_m, crossover)
    unused = np.ones(len(log), np.bool_)
    for track in tracks:
        unused[track.fixes] = False
    away = off_m > 3 * noise_m
    counts = {OFF_STREETS: int((unused & away).sum()), STANDING: int((unused & ~away).sum())}
    return Match(log, tracks, noise_m, log.dropped | {why: n for why, n in counts.items() if n})


def _drives(
    network: Network,
    roads: StreetIndex,
    labels: np.ndarray,
    log: Log,
    rows: slice,
    xy: Floats,
    noise_m: float,
    crossover: Flags,
) -> Iterator[Track]:
    """The tracks of one vehicle's rows of the log."""
    time_s = log.time_s[rows]
    starts = group_starts(xy, time_s, noise_m)
    sizes = np.diff(starts, append=len(xy))
    middles = np.add.reduceat(xy, starts) / sizes[:, None]
    noises_m = noise_m * np.sqrt(0.5 + 0.5 / sizes)  # only part of the error averages out
    fixes = Fixes(middles, time_s[starts], time_s[starts + sizes - 1], noises_m)
    guesses = viterbi.decode(roads, fixes, RADIUS_NOISES * noise_m, labels)
    labels["search"] = -1

    for drive in np.split(guesses, np.flatnonzero(guesses["how"] == BEGAN)[1:]):
        if len(drive) < 2:
            continue
        legs, along_m = _unroll(roads, fixes, drive, labels)
        stood_s = (fixes.leave_s - fixes.arrive_s)[drive["fix"][[0, -1]]]
        legs, along_m = without_hooks(network, crossover, legs, along_m, stood_s, noise_m)
        if along_m[-1] < SHORTEST_DRIVE_M:
            continue
        moved = drive["how"] != TURNED
        groups = drive["fix"][moved]
        group, within = counted(sizes[groups])
        members = starts[groups][group] + within
        # Spread a group's own fixes along the direction of travel, and forbid going backwards.
        onward = np.gradient(middles[groups], axis=0)
        onward /= np.maximum(np.hypot(*onward.T), 1e-9)[:, None]
        ahead_m = ((xy[members] - middles[groups][group]) * onward[group]).sum(axis=1)
        fix_m = isotonic_regression(along_m[moved][group] + ahead_m).x
        # A group lies at its mean, but a vehicle on the move was at its first fix before that.
        moving = (stood_s < PARKED_S) & (sizes[groups[[0, -1]]] > 1)
        early_m = moving[0] * np.clip(-fix_m[0], 0, legs[0, 1])
        room_m = network.length_m[int(legs[-1, 0]) >> 1] - legs[-1, 2]
        late_m = moving[1] * np.clip(fix_m[-1] - along_m[-1], 0, room_m)
        legs[0, 1], legs[-1, 2] = legs[0, 1] - early_m, legs[-1, 2] + late_m
        yield Track(
            network=network,
            vehicle=log.names[log.vehicle[rows.start]],
            arcs=legs[:, 0].astype(np.int64),
            enter_m=legs[:, 1],
            leave_m=legs[:, 2],
            fixes=rows.start + members,
            time_s=time_s[members],
            along_m=np.clip(fix_m + early_m, 0, along_m[-1] + early_m + late_m),
            working=log.working[rows][members],
            noise_m=noise_m,
        )


@kernel
def _unroll(
    roads: StreetIndex, fixes: Fixes, drive: np.ndarray, labels: np.ndarray
) -> tuple[Floats, Floats]:
    """A drive's legs as rows of arc, metres in and metres out; and the metres to each guess."""
    legs, along_m = [], np.zeros(len(drive))
    arc, enter_m, reached_m, done_m = roads.arc[drive[0].state], drive[0].at_m, drive[0].at_m, 0.0
    for index in range(1, len(drive)):
        guess = drive[index]
        if guess.how == TURNED:
            legs.append((float(arc), enter_m, reached_m))
            done_m += reached_m - enter_m
            arc, enter_m = arc ^ 1, roads.length_m[arc >> 1] - reached_m
            reached_m = enter_m
        elif guess.how == DROVE:
            source, scale_m = drive[index - 1].state, detour_m(fixes, guess.fix)
            for state in route(roads, labels, guess.fix, source, guess.state, scale_m):
                legs.append((float(arc), enter_m, roads.length_m[arc >> 1]))
                done_m += roads.length_m[arc >> 1] - enter_m
                arc, enter_m, reached_m = roads.arc[state], 0.0, 0.0
        reached_m = max(reached_m, guess.at_m)
        along_m[index] = done_m + reached_m - enter_m
    legs.append((float(arc), enter_m, reached_m))
    return np.array(legs), along_m
