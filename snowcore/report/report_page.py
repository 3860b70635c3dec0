"""`report.html`: the plan in words, on a map and over time, in one file."""

from collections.abc import Sequence

from snowcore.report import words
from snowcore.report.briefing import Briefing
from snowcore.report.causes import causes
from snowcore.report.changes import changes_from
from snowcore.report.charts import clock_axis
from snowcore.report.colours import priority_colours
from snowcore.report.depths import Depths
from snowcore.report.finishes import finishes
from snowcore.report.map_data import map_data
from snowcore.report.over_time import activities, cleared_chart, search_chart, timeline_bar
from snowcore.report.page import base_map, render
from snowcore.report.trips import Trip


def report_page(
    briefing: Briefing, trips: Sequence[Trip], map_changes: Sequence[str], tile_url: str | None
) -> str:
    """The page's HTML."""
    network, plan, wall, storm = briefing.network, briefing.plan, briefing.wall, briefing.storm
    area, units, end_s = network.area, briefing.units, plan.summary.makespan_s
    steps = [step for trip in trips for step in trip.route.steps]
    colours = priority_colours(area, (s.priority for s in steps if s.action == "plough"))
    changes = changes_from(network, briefing.previous, plan) if briefing.previous else None
    left_out, axis = causes(plan), clock_axis(wall, end_s)
    depths = Depths(network, storm) if storm else None
    data = map_data(network, plan, trips, colours, changes, left_out)
    data["snow"] = depths and depths.map_data()
    data["wall"] = wall.starts_at and {
        "startS": wall.starts_at.timestamp(),
        "offsets": wall.offsets(end_s),
    }
    return render(
        "report.html",
        title=words.plan_title(plan, area),
        headline=words.headline(plan, storm),
        dated=words.date_line(plan, wall, storm),
        kept=words.kept_lines(plan),
        plan=plan,
        units=units,
        wall=wall,
        storm=storm,
        finishes=finishes(plan, area, wall),
        u_turns=words.u_turn_lines(plan),
        evidence=words.evidence_lines(plan, area, storm),
        replan=words.replan_lines(plan, units, wall),
        unserved_lines=words.unserved_lines(plan, units),
        unserved=left_out,
        colours=colours,
        activities=activities(trips),
        trips=[(trip, timeline_bar(trip, end_s, colours)) for trip in trips],
        axis=axis,
        idle=[route.vehicle for route in plan.routes if not route.steps],
        down=area.down,
        closed=area.closed,
        depth=depths and depths.chart(axis, colours),
        cleared=None if storm else cleared_chart(network, trips, colours, axis),
        search=None if storm else search_chart(plan),
        changes=changes,
        changed=changes.sentence(network) if changes else "",
        streets_changed={name: change for name, change in briefing.drivers.items() if change},
        map_changes=list(map_changes),
        streets=base_map(network, tile_url),
        data=data,
    )
