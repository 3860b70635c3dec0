"""A storm plan's answers to the supervisor."""

import math

from snowcore.common.units import Units, counted, duration, percent_at_most
from snowcore.report.finishes import priority_name, rules_due
from snowcore.report.shifts import Shift, call_outs, shifts
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Outlook, Plan, Service, StormFigures

MOST_NAMES = 4
_CASES = {"heavier": "With half as much snow again", "earlier": "With the snow two hours early"}


class StormWords:
    """Sentences about one storm plan. It needs no map."""

    def __init__(self, plan: Plan, storm: StormFigures, area: Area, wall: WallClock) -> None:
        self.plan, self.storm, self.area, self.wall = plan, storm, area, wall
        self.units = Units(area.units)
        self.shifts = [shift for route in plan.routes for shift in shifts(plan, route, area)]
        self.call_outs = call_outs(self.shifts)
        self.misses = [service for service in storm.service if service.overdue_km > 0]
        self.is_partial = plan.summary.vehicles_needed is not None

    def headline(self) -> str:
        """Who goes out first and when, and whether the standard will be met."""
        if out := sum(shift.under_way for shift in self.shifts):
            crews = f"{counted(out, 'crew')} {'carries' if out == 1 else 'carry'} on"
        else:
            first = self.call_outs[0]
            crews = (
                f"call {counted(len(first), 'crew')} in for {self.wall.date_time(first[0].start_s)}"
            )
        if not self.area.has_standard:
            return f"{crews}."
        if self.is_partial:
            return f"{crews}. The fleet is too small to meet the standard."
        if self.misses:
            lanes = self.units.length(1000 * sum(service.overdue_km for service in self.misses))
            most = priority_name(
                max(self.misses, key=lambda each: each.overdue_km).priority
            ).lower()
            where = f"mostly {most}" if len(self.misses) > 1 else most
            return f"{crews}. The standard will be missed on {lanes} of lane ({where})."
        served = " on the streets served" if self.plan.unserved else ""
        onward = " from here on" if self.plan.resumed else ""
        return f"{crews}. The standard will be met{served}{onward}."

    def snow_line(self) -> str:
        """When it snows, and what counts as its end."""
        storm, wall = self.storm, self.wall
        hours = [hour for hour, cm in enumerate(storm.snowfall.hours_cm) if cm > 0]
        if not hours:
            return f"No snow falls in the hours from {wall.full(-storm.at_s)}."
        from_s, to_s = (3600 * hour - storm.at_s for hour in (hours[0], hours[-1] + 1))
        line = f"Snow from {wall.full(from_s)} to {wall.date_time(to_s)}."
        if to_s - storm.snow_ends_s < 60:
            return line
        end, left = wall.day_time(storm.snow_ends_s), self.units.depth(self.area.storm.leave_cm)
        return f"{line} The snow's end counts as {end}, when at most {left} is still to come."

    def crew_lines(self, most: int | None = None) -> list[str]:
        """The crews at work, and then at most so many call-outs."""
        lines = []
        if out := [shift for shift in self.shifts if shift.under_way]:
            back = self.wall.day_time(max(shift.end_s for shift in out))
            lines.append(f"On shift now: {_crews([s.vehicle for s in out])}; back by {back}.")
        lines += map(self._call_out, self.call_outs[:most])
        if most and (later := self.call_outs[most:]):
            last = self.wall.day_time(later[-1][0].start_s)
            lines.append(f"The report lists {counted(len(later), 'more call-out')}, up to {last}.")
        return lines

    def _call_out(self, group: list[Shift]) -> str:
        wall, first_s = self.wall, group[0].start_s
        leave = [wall.after(first_s, shift.start_s) for shift in group]
        names = [
            shift.vehicle if time == leave[0] else f"{shift.vehicle} ({time})"
            for shift, time in zip(group, leave, strict=True)
        ]
        spread = f", the last at {leave[-1]}" * (len(group) > MOST_NAMES and leave[-1] != leave[0])
        back = wall.after(first_s, max(shift.end_s for shift in group))
        return f"Call in for {wall.day_time(first_s)}: {_crews(names)}{spread}; back by {back}."

    def limits_cm(self, priority: int) -> list[float]:
        """The depths at which a priority's lanes are due."""
        rules = rules_due(self.plan, self.area, priority)
        return sorted({rule.max_cm for rule in rules if rule.max_cm is not None})

    def depth(self, service: Service) -> str:
        """A priority's deepest snow, against its limit."""
        limits = " or ".join(map(self.units.depth, self.limits_cm(service.priority)))
        rules = rules_due(self.plan, self.area, service.priority)
        within_s = {3600 * rule.within_h for rule in rules if rule.max_cm is not None}
        if any(within_s):
            limits += f", then {' or '.join(map(duration, sorted(within_s)))} to clear it"
        deepest = f"up to {self.units.depth(service.deepest_cm)} deep"
        return f"{deepest} (limit {limits})" if limits else deepest

    def standard_lines(self) -> list[str]:
        """Where the standard is missed, and what would meet it."""
        if not self.area.has_standard:
            return ["No street rule has a max_cm, so nothing limits the depth while it snows."]
        lines = []
        for service in self.misses:
            worst = f"; worst on {', '.join(service.streets[:MOST_NAMES])}" * bool(service.streets)
            lines.append(
                f"{priority_name(service.priority)} misses the standard: "
                f"{self._overdue([service])}, and {self.depth(service)}{worst}."
            )
        if self.is_partial:
            return [*lines, "The fleet does not reach every street, so some are never cleared."]
        return [*lines, self._remedy()] if lines else ["No lane that is served gets overdue."]

    def _overdue(self, services: list[Service]) -> str:
        lanes = self.units.length(1000 * sum(service.overdue_km for service in services))
        return f"{lanes} of lane overdue, by up to {duration(max(s.longest_s for s in services))}"

    def _remedy(self) -> str:
        more = self.storm.more_vehicles
        if more is None:
            return "No number of further vehicles was found that would meet the standard."
        if more == 0:
            return (
                "This fleet could meet the standard with more hours of work; "
                "a higher objective.overdue in the area file asks for that."
            )
        return f"About {counted(more, 'more vehicle')} would meet the standard."

    @property
    def work_s(self) -> float:
        """All vehicle time but waiting in the yard."""
        return sum(lap.end_s - lap.start_s for shift in self.shifts for lap in shift.laps)

    def work_line(self) -> str:
        """The hours and the salt."""
        summary, units = self.plan.summary, self.units
        laps = counted(sum(len(shift.laps) for shift in self.shifts), "lap")
        salt = f", {units.mass(summary.salt_kg)} of salt" if summary.salt_kg else ""
        return (
            f"{duration(self.work_s)} of work in {laps}{salt}, "
            f"{units.length(1000 * summary.plough_km)} ploughed. "
            f"The last vehicle is back at {self.wall.day_time(summary.makespan_s)}."
        )

    def outlook_lines(self) -> list[str]:
        """How the same routes, at the same times, fare if the forecast is wrong."""
        return list(map(self._outlook, self.storm.outlooks))

    def _outlook(self, outlook: Outlook) -> str:
        said = []
        if misses := [service for service in outlook.service if service.overdue_km > 0]:
            first = min(misses, key=lambda service: service.priority)
            name, deepest = priority_name(first.priority), self.units.depth(first.deepest_cm)
            said.append(f"{self._overdue(misses)}; {name.lower()} gets {deepest} deep")
        elif self.area.has_standard:
            said.append("no lane that is served is overdue")
        if outlook.left_cm >= 0.05:
            said.append(f"up to {self.units.depth(outlook.left_cm)} lies after the last clearing")
        return f"{_CASES[outlook.case]}: {'; '.join(said) or 'no snow is left lying'}."

    def cost_lines(self) -> list[str]:
        """The objective, and its proven bound."""
        cost, least = self.plan.summary.storm_cost, self.plan.summary.lower_bound.storm_cost
        if not cost:
            return []
        line = f"The storm cost, which weighs overdue lanes, work and the finish, is {cost:,.1f}"
        if not least:
            return [f"{line}."]
        return [
            f"{line}: at most {percent_at_most(cost / least - 1)} above the best possible, "
            f"as no plan with this fleet can cost less than {math.floor(10 * least) / 10:,.1f}."
        ]


def storm_words(plan: Plan, area: Area, wall: WallClock) -> StormWords | None:
    """None for a plan that is one clearing, or that has no work."""
    words = StormWords(plan, plan.storm, area, wall) if plan.storm else None
    return words if words and words.shifts else None


def _crews(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= MOST_NAMES else counted(len(names), "crew")
