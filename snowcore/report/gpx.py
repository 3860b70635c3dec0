"""A route as GPX, for the navigator."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Any

from markupsafe import Markup

from snowcore.report.briefing import Briefing
from snowcore.report.page import render
from snowcore.report.trips import Stint, Trip


def gpx_files(briefing: Briefing, trip: Trip) -> dict[str, str]:
    """By file name: the whole route, and in a storm each lap by itself."""
    points = [f'lat="{lat:.7f}" lon="{lon:.7f}"' for lat, lon in trip.lat_lon.tolist()]
    wall, vehicle = briefing.wall, trip.route.vehicle

    def file(stints: list[Stint], legs: list[dict[str, Any]], part: str = "") -> str:
        first_s = trip.directions[stints[0].lines[0]].start_s
        dated = f", {wall.full(first_s)}" if wall.starts_at else ""
        lines = (number for stint in stints for number in stint.lines)
        refills = [n for n in lines if trip.directions[n].step.action == "refill"]
        places = dict.fromkeys(points[trip.line_ends[number]] for number in refills)
        return render(
            "route.gpx",
            title=f"{briefing.network.area.name}: {vehicle}{part}{dated}",
            credit=briefing.network.credit,
            waypoints=[("Start", points[stints[0].leg_ends[0]]), *(("Refill", p) for p in places)],
            legs=legs,
        )

    files, whole = {}, []
    for stint in trip.stints:
        legs = _legs(briefing, trip, stint, points)
        whole += legs
        if stint.lap and legs:
            files[trip.gpx_name(stint)] = file([stint], legs, f", {stint.name}")
    return {f"{trip.stem}.gpx": file(trip.stints, whole), **files}


def _legs(briefing: Briefing, trip: Trip, stint: Stint, points: list[str]) -> list[dict[str, Any]]:
    """A numbered track for each leg. The numbers sort rightly in a navigator's list."""
    wall, digits = briefing.wall, len(str(len(stint.leg_ends) - 1))
    lap = f"{trip.lap_digits(stint)}." if stint.lap else ""
    legs = []
    for number, (first, last) in enumerate(pairwise(stint.leg_ends), start=1):
        lines = bisect_right(trip.line_ends, first), bisect_left(trip.line_ends, last)
        line = trip.directions[lines[0] - 1]
        name, about = f"{lap}{number:0{digits}} {trip.route.vehicle}", ""
        if wall.starts_at:
            start_s = trip.time_at_s(lines[0] - 1, first)
            name, about = f"{name} {wall.time(start_s)}", f"{wall.date_time(start_s)}. "
        if stint.lap:
            about = f"{stint.name.capitalize()}, {stint.lap.purpose}, {about}"
        track = "".join(f"<trkpt {point}/>\n" for point in points[first : last + 1])
        legs.append(
            {
                "name": name,
                "about": about,
                "lines": list(dict.fromkeys(lines)),
                "street": line.label,
                "points": Markup(track),
            }
        )
    return legs
