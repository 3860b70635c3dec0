"""Vehicles off their routes: there the matcher for logs tells what they cleared, and where."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.gps import Log, Track, match_log
from snowcore.gps.follow import POSITION_ARCS, last_nodes, logged_passes
from snowcore.gps.made import Pass
from snowcore.gps.usage import SHORTEST_STAY_S, position_of
from snowcore.live.course import Course
from snowcore.live.follower import Follower
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Position
from snowcore.streets.geometry import unflatten
from snowcore.streets.network import Network

LOOK_BACK_S = 600.0  # to the start of the street that a vehicle is on
AT_JUNCTION_M = 10.0


def stray_passes(network: Network, followers: Iterable[Follower], start_s: float) -> list[Pass]:
    """The passes with the blade down since each vehicle strayed. Some will be known already."""
    fixes = {}
    for follower in followers:
        memory = follower.memory
        if memory.strayed_s < math.inf:
            fixes[follower.name] = memory.fixes[memory.fixes[:, 0] > memory.strayed_s - LOOK_BACK_S]
            memory.strayed_s = math.inf
    return [
        each
        for name, tracks in _tracks(network, fixes, start_s).items()
        for each in logged_passes(tracks, name, {}, start_s)
        if each.blade_down
    ]


def positions_of(
    network: Network,
    plan: Plan,
    followers: Sequence[Follower],
    work: Mapping[str, Sequence[Pass]],
    start_s: float,
    at_s: float,
) -> dict[str, Position | None]:
    """Where each vehicle is, and what it has used up."""
    nodes = {each.name: _nodes_on_route(each) for each in followers}
    astray = {
        each.name: each.memory.fixes[each.memory.fixes[:, 0] > stopped.time_s - LOOK_BACK_S]
        for each in followers
        if (stopped := each.memory.journey.stopped)
        if not (guess := each.memory.journey.guess) or guess.astray > 1
    }
    for name, tracks in _tracks(network, astray, start_s).items():
        nodes[name] = last_nodes(network, tracks[-1])
    positions = {}
    for follower in followers:
        name, journey = follower.name, follower.memory.journey
        stays = [s for s in [journey.staying] if s and s.left_s - s.came_s >= SHORTEST_STAY_S]
        is_resumed = plan.resumed and name in plan.resumed.progress.positions
        if is_resumed and plan.resumed and not nodes[name]:
            nodes[name] = plan.resumed.progress.positions[name].nodes
        if nodes[name] and journey.last and (journey.driven_m or is_resumed):
            positions[name] = position_of(
                network,
                plan,
                name,
                nodes=nodes[name],
                stays=[*journey.stays, *stays],
                work=work.get(name, []),
                driven_m=journey.driven_m,
                seen_s=(journey.first_s, journey.last.time_s),
                at_s=at_s,
            )
        if follower.course and not positions.get(name):
            positions[name] = _not_left(network, plan, follower.course)
    return positions


def _not_left(network: Network, plan: Plan, course: Course) -> Position:
    """It has a place all the same, so that nobody takes it to be working by the timetable."""
    kind = network.area.fleet.get(course.route.vehicle) or network.area.vehicles[0]
    rested_s = 3600 * kind.rest_h if plan.storm else None
    return Position(nodes=course.nodes[-2:].tolist(), rested_s=rested_s)


def _nodes_on_route(follower: Follower) -> list[int]:
    """Up to the end of the street on which it was last on its route."""
    course, guess = follower.course, follower.memory.journey.guess
    if not (course and guess and guess.last_on) or guess.spot.at_m <= AT_JUNCTION_M:
        return []
    last = course.leg_at(guess.spot.at_m - AT_JUNCTION_M)
    return course.leg_nodes(max(last + 1 - POSITION_ARCS, 0), last)


def _tracks(
    network: Network, fixes: Mapping[str, Floats], start_s: float
) -> dict[str, list[Track]]:
    fixes = {name: rows for name, rows in fixes.items() if len(rows) > 1}
    if not fixes:
        return {}
    rows = np.concatenate(list(fixes.values()))
    lat, lon = np.array([unflatten(xy, network.origin) for xy in rows[:, 1:3]]).T.copy()
    vehicle = np.repeat(np.arange(len(fixes)), [len(each) for each in fixes.values()])
    working = rows[:, 3].astype(np.int64)
    log = Log("positions", list(fixes), vehicle, start_s + rows[:, 0], lat, lon, working)
    return match_log(network, log).by_vehicle()
