"""What a driver takes along: a turn sheet to print, and a GPX file for the navigator."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Any

import numpy as np

from snowcore.common.units import Units
from snowcore.report.directions import ROUNDABOUT, Direction
from snowcore.report.page import render
from snowcore.report.signposts import JUNCTION, Manoeuvre
from snowcore.report.trips import Trip
from snowcore.report.turning_words import FINISH_U_TURN, TURN_ROUND, U_TURN
from snowcore.report.words import plan_title
from snowcore.schemas.plan import Plan
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

SKETCH_SIZE = 1000
ARROWS: dict[str, str] = {
    Manoeuvre.STRAIGHT: "↑",
    Manoeuvre.KEEP_LEFT: "↖",
    Manoeuvre.KEEP_RIGHT: "↗",
    Manoeuvre.LEFT: "←",
    Manoeuvre.RIGHT: "→",
    Manoeuvre.SHARP_LEFT: "↙",
    Manoeuvre.SHARP_RIGHT: "↘",
    ROUNDABOUT: "○",
}


def turn_sheet(network: Network, plan: Plan, trip: Trip) -> str:
    """The sheet's HTML."""
    rows = [
        {
            "line": line,
            "arrow": _arrow(line.instruction, network.area.traffic),
            "tasks": _tasks(network, line),
            "leg": min(bisect_right(trip.leg_ends, first), len(trip.leg_ends) - 1),
        }
        for line, first, _ in trip.spans()
    ]
    return render(
        "sheet.html",
        title=f"{trip.route.vehicle}: turn sheet",
        place=plan_title(plan, network.area),
        plan=plan,
        trip=trip,
        rows=rows,
        refills=sum(move.step.action == "refill" for move in trip.moves),
        sketch=_sketch(network, trip),
        units=Units(network.area.units),
        credit=network.credit,
    )


def gpx(network: Network, trip: Trip) -> str:
    """A numbered track for each leg, and waypoints for the start and the refills."""
    spans = list(trip.spans())
    firsts = [first for _, first, _ in spans]
    points = [f'lat="{lat:.7f}" lon="{lon:.7f}"' for lat, lon in trip.lat_lon.tolist()]
    digits = len(str(len(trip.leg_ends) - 1))
    legs = []
    for number, (first, last) in enumerate(pairwise(trip.leg_ends), start=1):
        lines = bisect_right(firsts, first), bisect_left(firsts, last)
        legs.append(
            {
                "name": f"{number:0{digits}} {trip.route.vehicle}",
                "lines": lines,
                "street": trip.directions[lines[0] - 1].street,
                "points": points[first : last + 1],
            }
        )
    refills = [points[first] for line, first, _ in spans if line.step.action == "refill"]
    return render(
        "route.gpx",
        title=f"{network.area.name}: {trip.route.vehicle}",
        credit=network.credit,
        waypoints=[("Start", points[0]), *(("Refill", at) for at in dict.fromkeys(refills))],
        legs=legs,
    )


def _arrow(instruction: str, traffic: str) -> str:
    if instruction.startswith((TURN_ROUND, U_TURN, FINISH_U_TURN)):
        return "↶" if traffic == "right" else "↷"
    return ARROWS.get(instruction, "")


def _tasks(network: Network, line: Direction) -> str:
    """What the driver does on this line, beside driving or ploughing."""
    units = Units(network.area.units)
    tasks = [
        f"{task} after {units.length(at_m)}" if at_m >= 1 else f"first {task}"
        for task, at_m in line.barriers
    ]
    if line.step.sweep == "side" and _is_tandem(network, line.moves[0].arc):
        tasks.append("in tandem")
    if line.junctions:
        tasks.append(f"clear {_junctions(network, line, units)}")
    return "; ".join(tasks)


def _junctions(network: Network, line: Direction, units: Units) -> str:
    """The junctions to clear: by cross street where there is one, and else by distance."""
    on_the_way = [(name, at_m) for name, at_m in line.junctions if at_m < line.length_m]
    names = [
        f"after {units.length(at_m)}" if name in ("", JUNCTION) else name
        for name, at_m in on_the_way
    ]
    said = [f"on the way: {', '.join(names)}"] if names else []
    if len(on_the_way) < len(line.junctions):
        ends = network.degree[network.point_of[line.moves[-1].nodes[-1]]] == 1
        said.append("its turning space" if ends else "that crossing")
    return ", and ".join(reversed(said))


def _is_tandem(network: Network, arc: int) -> bool:
    return bool(network.sides[arc] > 1) and network.area.streets[network.rule[arc >> 1]].tandem


def _sketch(network: Network, trip: Trip) -> dict[str, Any]:
    """The route as SVG paths, with north at the top."""
    xy = flatten(trip.lat_lon[:, 0], trip.lat_lon[:, 1], network.origin) * [1, -1]
    xy -= xy.min(axis=0)
    pixels = np.rint(xy * SKETCH_SIZE / max(xy.max(), 1)).astype(np.int64)
    spelt = [f"{x} {y}" for x, y in pixels.tolist()]
    paths: dict[str, set[str]] = {"plough": set(), "drive": set()}
    for line, first, last in trip.spans():
        if last > first:
            run = spelt[first : last + 1]
            paths[line.step.action].add("M" + "L".join(min(run, run[::-1])))
    drawn = {action: "".join(sorted(runs)) for action, runs in paths.items()}
    return {**drawn, "size": pixels.max(axis=0).tolist(), "start": pixels[0].tolist()}
