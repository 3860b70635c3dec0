"""One vehicle's route as its cab page needs it: all that it takes to guide with no signal."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.live.cab_streets import packed, renumbered, segments_around, street_data
from snowcore.report.directions import Direction, directions
from snowcore.report.moves import STANDING, Move, joined_nodes, route_moves
from snowcore.report.signposts import Manoeuvre, Signposts
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network

HIDES_TURN_M = 150  # a new street name that holds for less would only hide the turn after it


def cab_route(
    signposts: Signposts,
    plan: Plan,
    vehicle: str,
    start_s: float,
    closed: Sequence[str] | None = None,
) -> dict[str, Any]:
    """For `cab_guide.js`. `start_s` is the plan's second 0, since 1970.

    `closed` takes the place of the area's own list. A vehicle that goes nowhere has no `lines`.
    """
    network, area = signposts.network, signposts.network.area
    closed = area.closed if closed is None else closed
    about = {
        "startsAtS": start_s,
        "timezone": area.timezone,
        "units": area.units,
        "traffic": area.traffic,
        "credit": network.credit,
        "isKept": bool(plan.resumed and plan.resumed.kept),
    }
    route = next((each for each in plan.routes if each.vehicle == vehicle), None)
    moves = route_moves(network, route) if route else []
    if route is None or all(move.arc == STANDING for move in moves):
        return about | {"lines": []}
    kind = next((n for n, each in enumerate(area.vehicles) if each.name == route.type), 0)
    xy = network.xy[[network.point_of[node] for node in joined_nodes(moves)]]
    segments = segments_around(network, xy)
    return about | {
        "origin": network.origin,
        "points": packed(xy),
        "times": _times(moves, xy),
        "moves": list(_moves(moves, segments)),
        "lines": list(_lines(network, plan, cab_directions(signposts, moves, kind), start_s)),
        "laps": max(step.lap or 0 for step in route.steps),
        "streets": street_data(signposts, area.vehicles[kind], segments, closed),
    }


def cab_directions(signposts: Signposts, moves: list[Move], kind: int) -> list[Direction]:
    """The sheet's lines, less those that ask nothing of the driver and would hide the next turn."""
    lines: list[Direction] = []
    for line in directions(signposts, moves, kind):
        last = lines[-1] if lines and lines[-1].moves[0].arc != STANDING else None
        is_same_work = last and (last.step.sweep, last.step.lap) == (line.step.sweep, line.step.lap)
        is_news = last and line.label != last.label and line.length_m > HIDES_TURN_M
        if last and is_same_work and not is_news and line.instruction == Manoeuvre.STRAIGHT:
            last.barriers += [(task, last.length_m + at_m) for task, at_m in line.barriers]
            last.moves += line.moves
        else:
            lines.append(line)
    return lines


def _times(moves: list[Move], xy: Floats) -> list[list[float]]:
    """When the plan reaches each point, and when it leaves it."""
    at_m = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T) + 1e-6))
    times = [[moves[0].start_s] * 2]
    for move in moves:
        if move.arc == STANDING:
            times[-1][1] = move.end_s
            continue
        own_m = at_m[len(times) - 1 :][: len(move.nodes)]
        passed_s = np.interp(own_m[1:], own_m[[0, -1]], [move.start_s, move.end_s])
        times += [[each, each] for each in passed_s.tolist()]
    return np.round(times, 1).tolist()


def _moves(moves: list[Move], segments: Ints) -> Iterator[list[int]]:
    """Each one's first point, its arc, and whether a truck that went astray has to make it up."""
    arcs = renumbered(segments, np.array([move.arc for move in moves])).tolist()
    row = 0
    for move, arc, following in zip(moves, arcs, [*moves[1:], None], strict=True):
        if move.arc != STANDING:
            leads_to_stop = following is None or following.arc == STANDING
            yield [row, arc, int(move.step.action == "plough" or leads_to_stop)]
            row += len(move.nodes) - 1


def _lines(
    network: Network, plan: Plan, lines: list[Direction], start_s: float
) -> Iterator[dict[str, Any]]:
    row = lap = 0
    for line in lines:
        step = line.step
        lap = step.lap or lap
        said: dict[str, Any] = {
            "row": row,
            "say": line.instruction,
            "street": line.label,
            "stands": line.moves[0].arc == STANDING,
            "sweep": step.sweep,
            "lap": step.lap,
            "jobs": _jobs(network, line),
        }
        if plan.storm and step.action == "wait" and step.lap is None:
            said |= {"say": "Wait at the depot", "leavesAtS": start_s + line.end_s}
            said["lap"] = next((each.step.lap for each in lines if (each.step.lap or 0) > lap), lap)
        yield {key: value for key, value in said.items() if value or key in ("row", "street")}
        row += sum(len(move.nodes) - 1 for move in line.moves)


def _jobs(network: Network, line: Direction) -> list[tuple[float, str]]:
    """What there is to do along a line beside ploughing, and after how many metres."""
    jobs = [(at_m, task[0].upper() + task[1:]) for task, at_m in line.barriers]
    at_m = 0.0
    for move in line.moves[1:] if line.moves[0].arc == STANDING else line.moves:
        at_m += move.length_m
        if move.step.action == "junction":
            ends = network.degree[network.point_of[move.nodes[0]]] == 1
            jobs.append((at_m, "Clear the turning space" if ends else "Clear the crossing"))
    return sorted((round(at_m, 1), task) for at_m, task in jobs)
