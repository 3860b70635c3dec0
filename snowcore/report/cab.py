"""The turn sheet that a driver takes along."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any

import numpy as np
import segno

from snowcore.common.units import Units
from snowcore.report import words
from snowcore.report.briefing import Briefing
from snowcore.report.directions import ROUNDABOUT, Direction
from snowcore.report.page import render
from snowcore.report.sheet_laps import Row, pages
from snowcore.report.signposts import NAMELESS, Manoeuvre
from snowcore.report.trips import Stint, Trip
from snowcore.report.turning_words import FINISH_U_TURN, TURN_ROUND, U_TURN
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

SKETCH_SIZE = 1000
MOST_LINES = 2000  # a longer sheet holds no second copy of a lap that repeats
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


def turn_sheet(briefing: Briefing, trip: Trip, cab_url: str | None) -> str:
    """The sheet's HTML."""
    network, plan, wall = briefing.network, briefing.plan, briefing.wall
    return render(
        "sheet.html",
        title=f"{trip.route.vehicle}: turn sheet",
        place=words.plan_title(plan, network.area),
        replanned=words.replanned(plan, wall) if plan.resumed else "",
        dated=_dated(briefing, trip),
        change=briefing.drivers.get(trip.route.vehicle),
        closed=network.area.closed,
        plan=plan,
        wall=wall,
        trip=trip,
        pages=pages(briefing, trip, [_rows(briefing, trip, stint) for stint in trip.stints]),
        refills=sum(move.step.action == "refill" for move in trip.moves),
        sketch=_sketch(network, trip),
        most_lines=MOST_LINES,
        cab_url=cab_url,
        cab_code=cab_url and segno.make_qr(cab_url, error="m").svg_data_uri(omitsize=True),
        units=briefing.units,
        credit=network.credit,
    )


def _dated(briefing: Briefing, trip: Trip) -> str:
    wall, end_s = briefing.wall, trip.moves[-1].end_s
    if not wall.starts_at:
        return words.date_line(briefing.plan, wall, None)
    start_s = trip.directions[trip.stints[0].lines[0]].start_s
    return f"From {wall.full(start_s)} to {wall.date_time(end_s)}. {wall.change(end_s)}"


def _rows(briefing: Briefing, trip: Trip, stint: Stint) -> list[Row]:
    network, rows = briefing.network, []
    if first := stint.lines[0]:
        wait = trip.directions[first - 1]
        if wait.step.lap is None:  # the sheet tells a wait in the yard by its end
            start = replace(wait, instruction="Start from the depot")
            rows.append(Row(first, start, briefing.wall.time(wait.end_s), "", "", "", 0))
    for index in stint.lines:
        line = trip.directions[index]
        row = Row(
            number=index + 1,
            line=line,
            time=briefing.wall.time(line.start_s),
            arrow=_arrow(line.instruction, network.area.traffic),
            cue="" if line.instruction == ROUNDABOUT else line.cue,
            tasks=_tasks(network, line),
            leg=min(bisect_right(stint.leg_ends, trip.line_ends[index]), len(stint.leg_ends) - 1),
        )
        rows.append(row)
    return rows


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
    if (
        line.step.sweep == "side"
        and not line.step.interim
        and _is_tandem(network, line.moves[0].arc)
    ):
        tasks.append("in tandem")
    if line.junctions:
        tasks.append(f"clear {_junctions(network, line, units)}")
    return "; ".join(tasks)


def _junctions(network: Network, line: Direction, units: Units) -> str:
    """The junctions to clear: by cross street where there is one, and else by distance."""
    on_the_way = [(name, at_m) for name, at_m in line.junctions if at_m < line.length_m]
    names = [
        f"after {units.length(at_m)}" if name in NAMELESS else name for name, at_m in on_the_way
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
