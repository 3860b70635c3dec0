"""The report's pictures of time: the vehicles' timeline, the share cleared, and the search."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from snowcore.report.charts import Axis, Chart, Series, number_axis, time_axis
from snowcore.report.colours import COLOURS
from snowcore.report.finishes import priority_name
from snowcore.report.trips import Trip
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network

SLOTS = 200  # of a timeline or a curve
ACTIVITY_COLOURS = {"drive": "#c3ccd7", "refill": "#ffdf3d", "wait": "#7d8a9a", "rest": "#e3f3e8"}
_ACTIVITY_NAMES = {
    "drive": "Driving, blade up",
    "refill": "Refilling",
    "wait": "Waiting",
    "rest": "Resting between shifts",
}

PriorityColours = Mapping[int | None, str]


def activities(trips: Sequence[Trip]) -> dict[str, str]:
    """The colours of what the timeline shows beside ploughing, by name."""
    done = {activity for trip in trips for activity in _activities(trip)}
    return {_ACTIVITY_NAMES[name]: c for name, c in ACTIVITY_COLOURS.items() if name in done}


def _activities(trip: Trip) -> list[str]:
    """By direction. A vehicle that is not yet called in does nothing."""
    begins = {shift.start_s for shift in trip.shifts if not shift.under_way}
    found: list[str] = [line.step.action for line in trip.directions]
    for number, line in enumerate(trip.directions):
        if line.step.lap is None and line.end_s in begins:
            found[number] = "rest" if number else ""
    return found


def timeline_bar(trip: Trip, makespan_s: float, colours: PriorityColours) -> dict[str, str]:
    """An SVG path, 100 wide and 1 high, for each colour. A slot shows what takes most of it."""
    shown = [
        colours[line.step.priority]
        if activity == "plough"
        else activity and ACTIVITY_COLOURS.get(activity, ACTIVITY_COLOURS["drive"])
        for line, activity in zip(trip.directions, _activities(trip), strict=True)
    ]
    palette, colour_of = np.unique(shown, return_inverse=True)
    ends_s = np.array([0, *(line.end_s for line in trip.directions)])
    edges_s = np.arange(0, ends_s[-1], max(makespan_s, 1) / SLOTS)
    edges_s = np.append(edges_s, ends_s[-1])
    spent_s = [
        np.diff(np.interp(edges_s, ends_s, np.cumsum([0, *np.diff(ends_s) * (colour_of == n)])))
        for n in range(len(palette))
    ]
    edges = (100 * edges_s / max(makespan_s, 1)).round(2).tolist()
    paths: dict[str, str] = defaultdict(str)
    first = 0
    for colour, slots in groupby(np.argmax(spent_s, axis=0).tolist()):
        last = first + len(list(slots))
        paths[str(palette[colour])] += f"M{edges[first]} 0H{edges[last]}V1H{edges[first]}z"
        first = last
    paths.pop("", None)
    refill = ACTIVITY_COLOURS["refill"]
    paths.pop(refill, None)  # drawn last and exactly, as a long storm's slots would hide them
    for line in trip.directions:
        if line.step.action == "refill":
            left, right = (
                round(100 * s / max(makespan_s, 1), 2) for s in (line.start_s, line.end_s)
            )
            paths[refill] += f"M{left} 0H{max(right, left + 0.2)}V1H{left}z"
    return dict(paths)


def cleared_chart(
    network: Network, trips: Sequence[Trip], colours: PriorityColours, x: Axis
) -> Chart:
    """The share of each priority's planned streets, by length, whose last sweep is made."""
    cleared_s: dict[int | None, dict[int, float]] = {priority: {} for priority in colours}
    for move in (move for trip in trips for move in trip.moves if move.step.action == "plough"):
        segments, segment = cleared_s[move.step.priority], move.arc >> 1
        segments[segment] = max(segments.get(segment, 0), move.end_s)
    series = []
    for priority, segments in cleared_s.items():
        times_s = np.linspace(0, max(segments.values()), SLOTS)
        slots = np.searchsorted(times_s, list(segments.values()))
        done_m = np.bincount(slots, network.length_m[list(segments)], SLOTS).cumsum()
        shares = 100 * done_m / (done_m[-1] or 1)
        points = list(zip(times_s.tolist(), shares.tolist(), strict=True))
        series.append(Series(priority_name(priority), colours[priority], points))
    return Chart(x, number_axis("Share of the planned streets that is clear", 0, 100, " %"), series)


def search_chart(plan: Plan) -> Chart | None:
    """The finishing time of the best plan known, above the proven bound."""
    found, bound_s = plan.search.convergence, plan.summary.lower_bound.makespan_s
    if not found or not plan.summary.total_s:
        return None
    end_s = max(plan.search.seconds, found[-1].seconds)
    until_s = [*(each.seconds for each in found[1:]), end_s]
    stairs = [
        (seconds, each.makespan_s)
        for each, until in zip(found, until_s, strict=True)
        for seconds in (each.seconds, until)
    ]
    series = [Series("Best plan found", COLOURS[0], [*stairs, (end_s, plan.summary.makespan_s)])]
    if bound_s:
        points = [(0, bound_s), (end_s, bound_s)]
        series.append(Series("Proven bound: no plan is faster", "#16283c", points, dashed=True))
    heights_s = [height for each in series for _, height in each.points]
    y = time_axis("Finishing time, in hours and minutes", 0.99 * min(heights_s), max(heights_s))
    return Chart(number_axis("Seconds of search", 0, end_s), y, series)
