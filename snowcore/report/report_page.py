"""`report.html`: the plan in words, on a map and over time, in one file."""

from collections.abc import Sequence

from snowcore.common.units import Units
from snowcore.report import words
from snowcore.report.causes import causes
from snowcore.report.changes import changes_from
from snowcore.report.colours import priority_colours
from snowcore.report.map_data import map_data
from snowcore.report.over_time import ACTIVITY_COLOURS, cleared_chart, search_chart, timeline_bar
from snowcore.report.page import base_map, render
from snowcore.report.trips import Trip
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network


def report_page(
    network: Network,
    plan: Plan,
    trips: Sequence[Trip],
    previous: Plan | None,
    map_changes: Sequence[str],
) -> str:
    """The page's HTML."""
    units = Units(network.area.units)
    steps = [step for trip in trips for step in trip.route.steps]
    colours = priority_colours(network.area, (s.priority for s in steps if s.action == "plough"))
    actions = {step.action for step in steps}
    changes = changes_from(network, previous, plan) if previous else None
    left_out = causes(plan)
    return render(
        "report.html",
        title=words.plan_title(plan, network.area),
        headline=words.headline(plan),
        plan=plan,
        units=units,
        finishes=words.finishes(plan, network.area),
        u_turns=words.u_turn_lines(plan),
        evidence=words.evidence_lines(plan, network.area),
        replan=words.replan_lines(plan, units),
        unserved_lines=words.unserved_lines(plan, units),
        unserved=left_out,
        colours=colours,
        activities={a: colour for a, colour in ACTIVITY_COLOURS.items() if a in actions},
        trips=[(trip, timeline_bar(trip, plan.summary.makespan_s, colours)) for trip in trips],
        idle=[route.vehicle for route in plan.routes if not route.steps],
        down=network.area.down,
        closed=network.area.closed,
        cleared=cleared_chart(network, plan, trips, colours),
        search=search_chart(plan),
        changes=changes,
        changed=changes.sentence(network) if changes else "",
        map_changes=list(map_changes),
        streets=base_map(network),
        data=map_data(network, plan, trips, colours, changes, left_out),
    )
