"""Lay matched tracks beside a plan: which sweeps are done, and where each vehicle is."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np

from snowcore.common.arrays import Flags, Floats
from snowcore.gps.made import Followed, Pass, PlannedArc, progress_of, sweeps_made
from snowcore.gps.match import Match
from snowcore.gps.names import fleet_name
from snowcore.gps.states import CLEARING, DRIVING, UNKNOWN
from snowcore.gps.track import SLACK_NOISES, Track
from snowcore.gps.usage import SHORTEST_STAY_S, SITE_M, Stay, loading_nodes, position_of, sites_of
from snowcore.schemas.plan import Plan, Route
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

__all__ = ["Followed", "follow_plan"]

MOST_BLADE_UP = 0.3  # of a street: blades are lifted at junctions, and logged a little late
LEAST_ON_ROUTE = 0.6  # of what a vehicle of unknown name drove, for it to be given that route
POSITION_ARCS = 4  # enough to tell that a turn ban through ways has been entered
REJOINING_ARCS = 3  # in a row, to find a vehicle's place on a storm's route again


def follow_plan(
    network: Network, plan: Plan, match: Match, start_s: float, at_s: float
) -> Followed:
    """Follow a plan that began at `start_s`, since 1970, by a log of its first `at_s` seconds."""
    routes = {route.vehicle: _planned_arcs(network, route) for route in plan.routes}
    logged = match.by_vehicle()
    names = _vehicle_names(network, routes, logged)
    passes = [
        each
        for name, tracks in logged.items()
        for each in logged_passes(tracks, names.get(name, name), routes, start_s, bool(plan.storm))
    ]
    sweeps = [planned for route in routes.values() for planned in route if planned.sweep]
    made, spare = sweeps_made(network, plan, sweeps, passes)
    positions, seen_s = {}, {}
    for name, vehicle in names.items():
        tracks, rows = logged[name], match.log.vehicle == match.log.names.index(name)
        times_s = match.log.time_s[rows] - start_s
        seen_s[vehicle] = times_s[-1]
        positions[vehicle] = position_of(
            network,
            plan,
            vehicle,
            nodes=last_nodes(network, tracks[-1]),
            stays=_stays(network, plan, match, name, vehicle, start_s),
            work=[each for each in (*made.values(), *spare) if each.vehicle == vehicle],
            driven_m=sum(track.length_m for track in tracks),
            seen_s=(times_s[0], times_s[-1]),
            at_s=at_s,
        )
    progress = progress_of(network, plan, sweeps, made, spare, positions, at_s)
    return Followed(progress, made, spare, seen_s)


def _planned_arcs(network: Network, route: Route) -> list[PlannedArc]:
    """An arc that is cut into several steps counts once, under the first."""
    arcs: list[PlannedArc] = []
    for number, step in enumerate(route.steps, start=1):
        for place, arc in enumerate(network.arcs_along(step.nodes)):
            midway = place == 0 and step.nodes[0] != network.node_id[network.tail[arc]]
            if not (midway and arcs and arcs[-1].arc == arc):
                facts = (step.sweep, bool(step.interim), step.start_s)
                arcs.append(PlannedArc(route.vehicle, number, arc, *facts))
    return arcs


def _vehicle_names(
    network: Network, routes: dict[str, list[PlannedArc]], logged: dict[str, list[Track]]
) -> dict[str, str]:
    """The vehicle of each logged name: by the area file or its spelling, else by where it drove."""
    names = {name: known for name in logged if (known := fleet_name(network.area, name))}
    fits = []
    for name in logged.keys() - names.keys():
        driven = np.concatenate([track.arcs for track in logged[name]]).tolist()
        for vehicle, route in routes.items():
            on_route = {planned.arc for planned in route}
            if sum(arc in on_route for arc in driven) >= LEAST_ON_ROUTE * len(driven):
                fits.append((-len(_aligned(driven, route)), name, vehicle))
    for _, name, vehicle in sorted(fits):
        if name not in names and vehicle not in names.values():
            names[name] = vehicle
    return names


def _aligned(driven: Sequence[int], route: Sequence[PlannedArc]) -> dict[int, PlannedArc]:
    """The planned arc that each driven one stands for, where the two agree in order."""
    matcher = SequenceMatcher(None, driven, [planned.arc for planned in route], autojunk=False)
    blocks = matcher.get_matching_blocks()
    return {a + offset: route[b + offset] for a, b, size in blocks for offset in range(size)}


def _aligned_in_laps(
    driven: Sequence[int], at_s: Sequence[float], route: Sequence[PlannedArc]
) -> dict[int, PlannedArc]:
    """As `_aligned`, on a route that repeats itself, where the longest match may be another lap."""
    arcs = [planned.arc for planned in route]
    visits: dict[int, list[int]] = {}
    for place, arc in enumerate(arcs):
        visits.setdefault(arc, []).append(place)
    aligned, ahead, late_s = {}, 0, 0.0
    for leg, arc in enumerate(driven):
        if arcs[ahead : ahead + 1] != [arc]:
            run = list(driven[leg : leg + REJOINING_ARCS])
            fits = [p for p in visits.get(arc, []) if p >= ahead and arcs[p : p + len(run)] == run]
            if not fits:
                continue
            by_time = min(fits, key=lambda p: abs(at_s[leg] - late_s - route[p].start_s))
            ahead = fits[0] if fits[0] - ahead <= 2 * REJOINING_ARCS else by_time
        aligned[leg] = route[ahead]
        if route[ahead].sweep:
            late_s = at_s[leg] - route[ahead].start_s
        ahead += 1
    return aligned


def logged_passes(
    tracks: list[Track],
    vehicle: str,
    routes: dict[str, list[PlannedArc]],
    start_s: float,
    in_laps: bool = False,
) -> Iterator[Pass]:
    """The passes that may be sweeps. Where the log leaves the blade in doubt, the plan decides."""
    arcs = np.concatenate([track.arcs for track in tracks]).tolist()
    times_s = [(_leg_times(track) - start_s).tolist() for track in tracks]
    route, first = routes.get(vehicle, []), 0
    began_s = [span_s[0] for spans_s in times_s for span_s in spans_s]
    aligned = _aligned_in_laps(arcs, began_s, route) if in_laps else _aligned(arcs, route)
    for track, spans_s in zip(tracks, times_s, strict=True):
        down, surely_down, surely_up, unlogged = _blade(track)
        for leg in np.flatnonzero(track.whole).tolist():
            if planned := aligned.get(first + leg):
                cleared = not surely_up[leg] if planned.sweep else surely_down[leg]
            else:
                cleared = down[leg] or unlogged[leg]
            if cleared:
                interim = planned if planned and planned.interim else None
                arc, is_down = arcs[first + leg], bool(down[leg])
                yield Pass(spans_s[leg][0], spans_s[leg][1], vehicle, arc, is_down, interim)
        first += len(track.arcs)


def _leg_times(track: Track) -> Floats:
    """By leg: its start and end. A stay at either end, as in the yard, is no part of it."""
    ends_m = np.column_stack([track.leg_at_m[:-1], track.leg_at_m[1:]])
    slack_m = np.minimum(SLACK_NOISES * track.noise_m, np.diff(ends_m) / 3) * [1, -1]
    at_ends_s, inside_s = (
        track.time_at(m.ravel()).reshape(-1, 2) for m in (ends_m, ends_m + slack_m)
    )
    return np.where(abs(inside_s - at_ends_s) < SHORTEST_STAY_S, at_ends_s, inside_s)


def _blade(track: Track) -> tuple[Flags, Flags, Flags, Flags]:
    """By leg: down, surely down, surely up, and not logged. A blade moves between two fixes."""
    before, after = track.working[:-1], track.working[1:]

    def mostly(moves: Flags) -> Flags:
        return track.share_of_legs(moves) >= 1 - MOST_BLADE_UP

    has_fix = np.diff(np.searchsorted(track.along_m, track.leg_at_m)) > 0
    return (
        mostly(before == CLEARING),
        mostly((before == CLEARING) & (after == CLEARING)) & has_fix,
        ~mostly((before != DRIVING) | (after != DRIVING)),
        mostly(before == UNKNOWN),
    )


def _stays(
    network: Network, plan: Plan, match: Match, name: str, vehicle: str, start_s: float
) -> list[Stay]:
    log, stays = match.log, []
    rows = log.vehicle == log.names.index(name)
    xy, time_s = flatten(log.lat[rows], log.lon[rows], network.origin), log.time_s[rows]
    tracks = [track for track in match.tracks if track.vehicle == name]
    yard, refills = sites_of(network, plan, vehicle, loading_nodes(plan))
    for sites, in_yard in ((yard, True), (refills, False)):
        near = np.zeros(len(xy), np.bool_)
        for site in sites:
            near |= np.hypot(*(xy - site).T) < SITE_M
        spans = np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2)
        for came_s, left_s in time_s[spans - [0, 1]].tolist():
            if left_s - came_s >= SHORTEST_STAY_S:
                driven_m = sum(float(np.interp(left_s, t.time_s, t.along_m)) for t in tracks)
                stays.append(Stay(came_s - start_s, left_s - start_s, in_yard, driven_m))
    return sorted(stays)


def last_nodes(network: Network, track: Track) -> list[int]:
    """The nodes up to the end of the street that the vehicle is on, where it can next turn."""
    last = len(track.arcs) - 1
    if last and track.leave_m[last] < SLACK_NOISES * track.noise_m and not track.whole[last]:
        last -= 1  # it is still at the junction
    first = last
    while first > max(last + 1 - POSITION_ARCS, 0) and track.enter_m[first] == 0:
        first -= 1
    nodes = network.nodes(track.arcs[first])
    for arc in track.arcs[first + 1 : last + 1]:
        nodes += network.nodes(arc)[1:]
    return nodes
