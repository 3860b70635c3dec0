"""Lay matched tracks beside a plan: which sweeps are done, and where each vehicle is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.gps.match import Match
from snowcore.gps.names import fleet_name
from snowcore.gps.states import CLEARING, DRIVING, UNKNOWN
from snowcore.gps.track import SLACK_NOISES, Track
from snowcore.schemas.plan import Plan, Route
from snowcore.schemas.progress import DoneSweep, Position, Progress, SweepKind
from snowcore.streets.geometry import distance_m
from snowcore.streets.network import Network

MOST_BLADE_UP = 0.3  # of a street: blades are lifted at junctions, and logged a little late
LEAST_ON_ROUTE = 0.6  # of what a vehicle of unknown name drove, for it to be given that route
REFILL_WITHIN_M = 100.0  # a yard's size; more would take in the streets around it
SHORTEST_REFILL_S = 120.0  # less would take driving past for loading
POSITION_ARCS = 4  # enough to tell that a turn ban through ways has been entered


class PlannedArc(NamedTuple):
    """One arc of a route. `sweep` is None where it is only driven."""

    vehicle: str
    step: int  # from 1
    arc: int
    sweep: SweepKind | None


class Pass(NamedTuple):
    """A logged drive over a whole arc. Times are seconds from the plan's start."""

    start_s: float
    end_s: float
    vehicle: str
    arc: int
    blade_down: bool  # as far as the log shows


@dataclass(frozen=True)
class Followed:
    """A plan's progress, and the pass that made each of its finished sweeps."""

    progress: Progress
    made: dict[PlannedArc, Pass]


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
        for each in _passes(tracks, names.get(name, name), routes, start_s)
    ]
    sweeps = [planned for route in routes.values() for planned in route if planned.sweep]
    made = _sweeps_made(sweeps, sorted(passes))
    positions = dict(plan.resumed.progress.positions) if plan.resumed else {}
    for name, vehicle in names.items():
        refilled_s = _last_refill_s(network, plan, match, name, vehicle) - start_s
        own = [each for each in made.values() if each.vehicle == vehicle]
        earlier = positions.get(vehicle) or Position.model_construct(nodes=[])
        positions[vehicle] = _position(network, earlier, logged[name], own, refilled_s, at_s)
    done = [DoneSweep(sweep=p.sweep, nodes=network.nodes(made[p].arc)) for p in made if p.sweep]
    progress = Progress(
        at_s=at_s,
        source="gps",
        done=done,
        junctions=_junctions_done(network, plan, sweeps, made),
        positions=positions,
    )
    return Followed(progress, made)


def _planned_arcs(network: Network, route: Route) -> list[PlannedArc]:
    """An arc that is cut into several steps counts once, under the first."""
    arcs: list[PlannedArc] = []
    for number, step in enumerate(route.steps, start=1):
        for place, arc in enumerate(network.arcs_along(step.nodes)):
            midway = place == 0 and step.nodes[0] != network.node_id[network.tail[arc]]
            if not (midway and arcs and arcs[-1].arc == arc):
                arcs.append(PlannedArc(route.vehicle, number, arc, step.sweep))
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


def _passes(
    tracks: list[Track], vehicle: str, routes: dict[str, list[PlannedArc]], start_s: float
) -> Iterator[Pass]:
    """The passes that may be sweeps. Where the log leaves the blade in doubt, the plan decides."""
    arcs = np.concatenate([track.arcs for track in tracks]).tolist()
    aligned, first = _aligned(arcs, routes.get(vehicle, [])), 0
    for track in tracks:
        at_s = (track.time_at(track.leg_at_m) - start_s).tolist()
        down, surely_down, surely_up, unlogged = _blade(track)
        for leg in np.flatnonzero(track.whole).tolist():
            if planned := aligned.get(first + leg):
                cleared = not surely_up[leg] if planned.sweep else surely_down[leg]
            else:
                cleared = down[leg] or unlogged[leg]
            if cleared:
                yield Pass(at_s[leg], at_s[leg + 1], vehicle, arcs[first + leg], bool(down[leg]))
        first += len(track.arcs)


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


def _sweeps_made(sweeps: list[PlannedArc], passes: list[Pass]) -> dict[PlannedArc, Pass]:
    """Each pass makes one sweep at most: the middle first, and its own vehicle's before others'."""
    due: dict[int, list[PlannedArc]] = defaultdict(list)
    for planned in sweeps:
        due[planned.arc >> 1].append(planned)
    made = {}
    for each in passes:
        fitting = [
            planned
            for planned in due[each.arc >> 1]
            if (planned.arc == each.arc or planned.sweep != "side")
            and (each.blade_down or planned.vehicle == each.vehicle)
        ]
        if fitting:
            best = min(fitting, key=lambda p: (p.sweep != "middle", p.vehicle != each.vehicle))
            due[each.arc >> 1].remove(best)
            made[best] = each
    return made


def _junctions_done(
    network: Network, plan: Plan, sweeps: list[PlannedArc], made: dict[PlannedArc, Pass]
) -> list[int]:
    """A junction is taken to be cleared with the last sweep that arrives there."""
    steps = (step for route in plan.routes for step in route.steps)
    junctions = {step.nodes[0] for step in steps if step.action == "junction"}
    reached = {node for each in made for node in network.nodes(each.arc)}
    awaited = {network.nodes(each.arc)[-1] for each in sweeps if each not in made}
    return sorted(junctions & (reached - awaited))


def _last_refill_s(network: Network, plan: Plan, match: Match, name: str, vehicle: str) -> float:
    """When a vehicle last left a refill site or its depot, having stayed long enough to load."""
    kind = next(each for each in network.area.vehicles if vehicle in each.names)
    sites = {(place.lat, place.lon) for place in [*network.area.refills, kind.depot] if place}
    for step in (step for route in plan.routes for step in route.steps):
        if step.action == "refill" and (point := network.point_of.get(step.nodes[0])) is not None:
            sites.add((network.lat[point], network.lon[point]))
    log = match.log
    rows = log.vehicle == log.names.index(name)
    near = np.zeros(rows.sum(), np.bool_)
    for site in sites:
        near |= distance_m(log.lat[rows], log.lon[rows], *site) < REFILL_WITHIN_M
    stays = np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2)
    came_s, left_s = log.time_s[rows][(stays - [0, 1]).T]
    return left_s[left_s - came_s >= max(kind.refill_s / 2, SHORTEST_REFILL_S)].max(initial=0)


def _position(
    network: Network,
    earlier: Position,
    tracks: list[Track],
    sweeps: list[Pass],
    refilled_s: float,
    at_s: float,
) -> Position:
    """`earlier` is what the vehicle had used up when this plan began."""
    salt_kg = network.by_rule("salt_kg_per_km", 0) * network.length_m / 1000
    spread_kg = sum(salt_kg[each.arc >> 1] for each in sweeps if each.end_s > refilled_s)
    return Position(
        nodes=_last_nodes(network, tracks[-1]),
        salt_used_kg=spread_kg + (earlier.salt_used_kg if refilled_s < 0 else 0),
        driven_m=earlier.driven_m + sum(track.length_m for track in tracks),
        worked_s=earlier.worked_s + at_s,
        ploughed_s=earlier.ploughed_s + sum(each.end_s - each.start_s for each in sweeps),
    )


def _last_nodes(network: Network, track: Track) -> list[int]:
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
