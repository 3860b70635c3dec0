"""A plan in plain words, for the terminal, chat and the top of the report."""

from collections import defaultdict
from dataclasses import dataclass

from snowcore.common.units import Units, counted, duration, duration_at_least, percent_at_most
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Plan, Unserved

MOST_REASONS = 5  # a city has hundreds, one for each barrier, which would bury the summary


@dataclass(frozen=True)
class Finish:
    """When one priority is clear."""

    priority: int
    rules: list[str]
    done_s: float
    deadline_s: float | None
    partly: bool  # the fleet is too small, so some streets are left
    least_s: float  # proven for every plan of the same streets; 0 if nothing is

    @property
    def limit(self) -> str:
        """The proven lower bound, if there is one."""
        if self.least_s < 1:
            return ""
        return f"no plan can do that in less than {duration_at_least(self.least_s)}"

    @property
    def late(self) -> bool:
        """Whether the deadline is missed."""
        return self.deadline_s is not None and self.done_s > self.deadline_s

    @property
    def verdict(self) -> str:
        """How the deadline fares, if there is one."""
        if self.deadline_s is None:
            return ""
        deadline = f"its deadline of {duration(self.deadline_s)}"
        if self.late:
            return f"{duration(self.done_s - self.deadline_s)} past {deadline}"
        return f"within {deadline}"


def summary_lines(plan: Plan, area: Area) -> list[str]:
    """A sentence a line, the most important first. The plan's notes come last."""
    units = Units(area.units)
    return [
        f"{plan_title(plan, area)}: {headline(plan)}",
        *map(_finish_line, finishes(plan, area)),
        *_work_lines(plan, units),
        *u_turn_lines(plan),
        *evidence_lines(plan, area),
        *replan_lines(plan, units),
        *unserved_lines(plan, units),
        *plan.notes,
    ]


def plan_title(plan: Plan, area: Area) -> str:
    """The area, and the snowfall if one was given."""
    if plan.snow_cm is None:
        return area.name
    return f"{area.name}, {Units(area.units).depth(plan.snow_cm)} of snow"


def headline(plan: Plan) -> str:
    """How many vehicles need how long."""
    working = sum(bool(route.steps) for route in plan.routes)
    if not working:
        return "no street is cleared." if plan.unserved else "no street needs clearing."
    verb = "finishes" if working == 1 else "finish"
    rest = " what is left" if plan.resumed else ""
    if plan.summary.vehicles_needed is not None:
        rest = f" part of{rest or ' the work'}"
    return f"{counted(working, 'vehicle')} {verb}{rest} in {duration(plan.summary.makespan_s)}."


def priority_name(priority: int | None) -> str:
    """Priority 0 holds the streets that an operator put first; None, those that can wait."""
    if priority is None:
        return "Any time"
    return f"Priority {priority}" if priority else "Put first"


def finishes(plan: Plan, area: Area) -> list[Finish]:
    """Each priority that has work in the plan, the most urgent first."""
    found = []
    for priority, done_s in sorted(plan.summary.priority_done_s.items()):
        rules = [
            rule
            for rule in area.streets
            if rule.priority == priority and rule.sweeps and not rule.any_time
            if plan.snow_cm is None or plan.snow_cm >= rule.from_cm
        ]
        deadline_s = min((3600 * r.deadline_h for r in rules if r.deadline_h), default=None)
        if plan.resumed:  # its times do not count from the start of the storm
            deadline_s = None
        names = [rule.name for rule in rules] if priority else area.first
        partly = plan.summary.vehicles_needed is not None
        least_s = plan.summary.lower_bound.priority_done_s.get(priority, 0)
        found.append(Finish(priority, names, done_s, deadline_s, partly, least_s))
    return found


def _finish_line(finish: Finish) -> str:
    rules = f" ({', '.join(finish.rules)})" if finish.rules else ""
    verb = "planned work is done" if finish.partly else "clear"
    verdict = f", {finish.verdict}" if finish.verdict else ""
    limit = f"; {finish.limit}" if finish.limit else ""
    name = priority_name(finish.priority)
    return f"{name}{rules}: {verb} after {duration(finish.done_s)}{verdict}{limit}."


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


def evidence_lines(plan: Plan, area: Area) -> list[str]:
    """The proven gaps, and what the times rest on."""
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
    if summary.measured_share:
        share = f"{100 * summary.measured_share:.0f} %"
        share = share if summary.measured_share >= 0.01 else "Under 1 %"
        lines.append(f"{share} of the planned time rests on GPS measurements of those streets.")
    return lines


def replan_lines(plan: Plan, units: Units) -> list[str]:
    """What a re-plan starts from, what it changes, and what that costs."""
    if (resumed := plan.resumed) is None:
        return []
    source = "GPS logs" if resumed.progress.source == "gps" else "the clock"
    cost = "the finishing time stays as it was"
    if abs(resumed.delay_s) >= 30:
        way = "later" if resumed.delay_s > 0 else "sooner"
        cost = f"the last vehicle finishes {duration(abs(resumed.delay_s))} {way} than planned"
    gaining = [change for change in resumed.changes if change.gained_km]
    moved = "No driver gets new streets."
    if gaining:
        length = units.length(1000 * sum(change.gained_km for change in gaining))
        who = ", ".join(change.vehicle for change in gaining)
        who = who if len(gaining) <= 6 else counted(len(gaining), "driver")
        moved = f"{length} of ploughing is new to {who}."
    started = f"Re-planned {duration(resumed.progress.at_s)} into the work, going by {source}"
    return [f"{started}: {cost}.", moved]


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
    if not lines and plan.summary.total_s:
        return ["Every street that is due is served."]
    return lines
