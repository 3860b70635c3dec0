"""A route as GPX, for the navigator."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from markupsafe import Markup, escape

from snowcore.report.briefing import Briefing
from snowcore.report.page import render
from snowcore.report.trips import Stint, Trip


def gpx_files(briefing: Briefing, trip: Trip) -> dict[str, str]:
    """By file name: the whole route, and in a storm each lap by itself."""
    points = [f'lat="{lat:.7f}" lon="{lon:.7f}"' for lat, lon in trip.lat_lon.tolist()]
    wall, vehicle = briefing.wall, trip.route.vehicle

    def file(stints: list[Stint], legs: list[str], part: str = "") -> str:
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
            tracks=Markup("".join(legs)),
        )

    files, whole = {}, list[str]()
    for stint in trip.stints:
        legs = list(_legs(briefing, trip, stint, points, len(whole)))
        whole += legs
        if stint.lap and legs:
            files[trip.gpx_name(stint)] = file([stint], legs, f", {stint.name}")
    return {f"{trip.stem}.gpx": file(trip.stints, whole), **files}


def _legs(
    briefing: Briefing, trip: Trip, stint: Stint, points: list[str], before: int
) -> Iterator[str]:
    """A track for each leg, as XML. The names sort rightly in a navigator's list."""
    wall, digits = briefing.wall, len(str(len(stint.leg_ends) - 1))
    lap = f"{trip.lap_digits(stint)}." if stint.lap else ""
    part = f"{stint.name.capitalize()}, {stint.lap.purpose}, " if stint.lap else ""
    for number, (first, last) in enumerate(pairwise(stint.leg_ends), start=1):
        one, other = bisect_right(trip.line_ends, first), bisect_left(trip.line_ends, last)
        name, about = f"{lap}{number:0{digits}} {trip.route.vehicle}", part
        if wall.starts_at:
            start_s = trip.time_at_s(one - 1, first)
            name, about = f"{name} {wall.time(start_s)}", f"{part}{wall.day_time(start_s)}. "
        if street := trip.directions[one - 1].label:
            about += f"From {street}. "
        about += (
            f"Turn sheet, line {one}." if one == other else f"Turn sheet, lines {one} to {other}."
        )
        track = "/>\n<trkpt ".join(points[first : last + 1])
        yield (
            f"<trk>\n<name>{escape(name)}</name>\n<desc>{escape(about)}</desc>\n"
            f"<number>{before + number}</number>\n<trkseg>\n<trkpt {track}/>\n</trkseg>\n</trk>\n"
        )
