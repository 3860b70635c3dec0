"""A plan in plain words, for the terminal, chat and the top of the report."""

from collections import defaultdict
from datetime import datetime

from snowcore.common.units import Units, counted, duration, duration_at_least, percent_at_most
from snowcore.report.finishes import finishes, since_start_s
from snowcore.report.storm_words import StormWords, storm_words
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Plan, Unserved
from snowcore.streets.account import has_lost_work

MOST_REASONS = 5  # a city has hundreds, one for each barrier, which would bury the summary
MOST_CALL_OUTS = 6


def summary_lines(plan: Plan, area: Area, *, starts_at: datetime | None = None) -> list[str]:
    """A line for each answer, the most important first. The plan's notes come last.

    `starts_at` is the plan's second 0, which a storm plan knows by itself.
    """
    units, wall = Units(area.units), WallClock.of(plan, area, starts_at)
    storm = storm_words(plan, area, wall)
    clear, dated = [each.line for each in finishes(plan, area, wall)], date_line(plan, wall, storm)
    if storm:
        answers = [*storm.crew_lines(MOST_CALL_OUTS), *storm.standard_lines(), dated, *clear]
        answers += [storm.work_line(), *storm.outlook_lines()]
    else:
        answers = [dated] if wall.starts_at else []
        answers += [*clear, *_work_lines(plan, units), *u_turn_lines(plan)]
    return [
        f"{plan_title(plan, area)}: {headline(plan, storm)}",
        *kept_lines(plan),
        *answers,
        *evidence_lines(plan, area, storm),
        *replan_lines(plan, units, wall),
        *unserved_lines(plan, units),
        *([] if wall.starts_at else [dated]),
        *plan.notes,
    ]


def plan_title(plan: Plan, area: Area) -> str:
    """The area, and the snowfall if one was given."""
    if plan.snow_cm is None:
        return area.name
    return f"{area.name}, {Units(area.units).depth(plan.snow_cm)} of snow"


def headline(plan: Plan, storm: StormWords | None) -> str:
    """How many vehicles need how long; in a storm, when they go out and with what result."""
    working = sum(bool(route.steps) for route in plan.routes)
    if not working and plan.resumed:
        return "no more streets are cleared." if plan.unserved else "nothing is left to clear."
    if not working:
        return "no street is cleared." if plan.unserved else "no street needs clearing."
    if storm:
        return storm.headline()
    verb = "finishes" if working == 1 else "finish"
    rest = " what is left" if plan.resumed else ""
    if plan.summary.vehicles_needed is not None:
        rest = f" part of{rest or ' the work'}"
    return f"{counted(working, 'vehicle')} {verb}{rest} in {duration(plan.summary.makespan_s)}."


def date_line(plan: Plan, wall: WallClock, storm: StormWords | None) -> str:
    """Which night this is."""
    end_s = plan.summary.makespan_s
    if not wall.starts_at:
        start = "the re-plan" if plan.resumed else "when the vehicles leave"
        return f"Written {wall.written}. Times count from {start}."
    back = f"; the last vehicle is back at {wall.after(0, end_s)}" if end_s else ""
    line = storm.snow_line() if storm else f"From {wall.full(0)}{back}."
    return f"{line} {wall.change(end_s)}".strip()


def _work_lines(plan: Plan, units: Units) -> list[str]:
    summary = plan.summary
    if not summary.total_s:
        return []
    salt = f", {units.mass(summary.salt_kg)} of salt spread" if summary.salt_kg else ""
    ploughed, driven = units.length(1000 * summary.plough_km), units.length(1000 * summary.drive_km)
    return [f"{ploughed} ploughed, {driven} driven with the blade up{salt}."]


def u_turn_lines(plan: Plan) -> list[str]:
    """Nothing where both counts are 0, as they also are in a plan stored before they were kept."""
    at_junctions, at_ends = plan.summary.u_turns_at_junctions, plan.summary.u_turns_at_dead_ends
    if not (at_junctions or at_ends):
        return []
    first, second = (f"{count:,}" if count else "none" for count in (at_junctions, at_ends))
    return [f"U-turns: {first} at junctions, {second} at dead ends, barriers and turning circles."]


def evidence_lines(plan: Plan, area: Area, storm: StormWords | None) -> list[str]:
    """The proven gaps, and what the times rest on."""
    summary = plan.summary
    lines = storm.cost_lines() if storm else _gap_lines(plan, area)
    if summary.measured_share:
        share = f"{100 * summary.measured_share:.0f} %"
        share = share if summary.measured_share >= 0.01 else "Under 1 %"
        lines.append(f"{share} of the planned time rests on GPS measurements of those streets.")
    return lines


def _gap_lines(plan: Plan, area: Area) -> list[str]:
    summary = plan.summary
    lines = []
    ranked = area.objective.priorities != "ignore" and len(summary.priority_done_s) > 1
    if ranked and (least := summary.lower_bound.objective) and summary.objective:
        lines.append(
            "The objective, which weighs urgent streets most, is at most "
            f"{percent_at_most(summary.objective / least - 1)} above the best possible."
        )
    if bound_s := summary.lower_bound.makespan_s:
        lines.append(
            f"The finishing time is at most {percent_at_most(summary.gap)} above the best "
            f"possible: no plan with this fleet can take less than {duration_at_least(bound_s)}."
        )
    return lines


def kept_lines(plan: Plan) -> list[str]:
    """Said first of a re-plan that leaves the routes alone."""
    if not (plan.resumed and plan.resumed.kept):
        return []
    return ["No route changes: a new plan would gain too little. Drivers carry on as before."]


def replanned(plan: Plan, wall: WallClock) -> str:
    """When a re-plan takes over."""
    if wall.starts_at:
        return f"Re-planned from {wall.day_time(0)}"
    return f"Re-planned {duration(since_start_s(plan))} into the work"


def replan_lines(plan: Plan, units: Units, wall: WallClock) -> list[str]:
    """What a re-plan starts from, what it changes, and what that costs."""
    if (resumed := plan.resumed) is None:
        return []
    source = "GPS logs" if resumed.progress.source == "gps" else "the clock"
    cost = "the finishing time stays as it was"
    if abs(resumed.delay_s) >= 30:
        way = "later" if resumed.delay_s > 0 else "sooner"
        cost = f"the last vehicle finishes {duration(abs(resumed.delay_s))} {way} than planned"
    if not plan.summary.total_s:
        cost = "no vehicle has a route"
    gaining = [change for change in resumed.changes if change.gained_km]
    moved = "No driver gets new streets."
    if gaining:
        length = units.length(1000 * sum(change.gained_km for change in gaining))
        who = ", ".join(change.vehicle for change in gaining)
        who = who if len(gaining) <= 6 else counted(len(gaining), "driver")
        moved = f"{length} of ploughing is new to {who}."
    return [
        f"{replanned(plan, wall)}, going by {source}: {cost}.",
        *([] if resumed.kept else [moved]),
    ]


def unserved_by_reason(plan: Plan) -> dict[str, list[Unserved]]:
    """What is left out, with the reason that covers the most street first."""
    groups = defaultdict(list)
    for street in plan.unserved:
        groups[street.reason].append(street)
    return dict(sorted(groups.items(), key=lambda group: -sum(s.length_m for s in group[1])))


def unserved_lines(plan: Plan, units: Units) -> list[str]:
    """What is not served and why. The plan's notes tell how many vehicles would do."""
    lengths_m = [
        (reason, sum(street.length_m for street in streets))
        for reason, streets in unserved_by_reason(plan).items()
    ]
    if len(lengths_m) > MOST_REASONS:
        rest = lengths_m[MOST_REASONS - 1 :]
        others = f"{len(rest):,} other reasons, listed at the report's end"
        lengths_m[MOST_REASONS - 1 :] = [(others, sum(length_m for _, length_m in rest))]
    lines = [f"Not served, {units.length(length_m)}: {reason}." for reason, length_m in lengths_m]
    if has_lost_work(plan.notes):
        lines.append("Not served: streets of the route file that the map lacks; see the notes.")
    if lines or not (plan.summary.total_s or plan.resumed):
        return lines
    if not (plan.resumed and plan.resumed.progress.done):
        return ["Every street that is due is served."]
    if plan.resumed.progress.source == "gps":
        return ["Every street that is due is served, counting those recorded as done before."]
    return ["Every street that is due is served, if the work before the re-plan went as planned."]
