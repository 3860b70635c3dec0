"""How many vehicles? Plans for several fleet sizes side by side, as a table and as a page."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from snowcore.common.units import Units, counted, duration, duration_at_least
from snowcore.report.charts import Axis, Chart, Point, Series, number_axis, time_axis
from snowcore.report.colours import COLOURS
from snowcore.report.page import render
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Summary

COST_MEANING = "Cost is the area's objective, a weighted sum of times, in hours."
FREE_VEHICLES = (
    "That objective puts no price on a vehicle, so a larger fleet nearly always costs less. "
    "Set one with objective.vehicle_s or --vehicle-cost."
)


@dataclass(frozen=True)
class FleetSizes:
    """The figures of the plan found for each number of vehicles, from the fewest up."""

    area: Area
    summaries: Mapping[int, Summary]
    deadline_s: float | None = None

    @property
    def complete(self) -> dict[int, Summary]:
        """The sizes that cover all of the work. Only these are ever recommended."""
        return {count: s for count, s in self.summaries.items() if s.vehicles_needed is None}

    @property
    def cheapest(self) -> int | None:
        """The size with the lowest objective; of equals, the smallest."""
        complete = self.complete
        return min(complete, key=lambda count: complete[count].objective, default=None)

    @property
    def smallest_in_time(self) -> int | None:
        """The smallest size that meets the deadline, if there is a deadline and one does."""
        limit_s = -1 if self.deadline_s is None else self.deadline_s
        return min((n for n, s in self.complete.items() if s.makespan_s <= limit_s), default=None)

    def remark(self, count: int) -> str:
        """What marks out one size."""
        used = self.summaries[count].vehicles
        remarks = {
            "cheapest": count == self.cheapest,
            "smallest in time": count == self.smallest_in_time,
            "leaves streets unserved": count not in self.complete,
            f"uses only {used}": 0 < used < count,
        }
        return ", ".join(remark for remark, holds in remarks.items() if holds)

    def table(self) -> list[list[str]]:
        """A row of headings, and a row for each size."""
        units = Units(self.area.units)
        rows = [["Vehicles", "Finish", "Proven bound", "Vehicle time", "Blade up", "Cost"]]
        for count, each in self.summaries.items():
            bound = duration_at_least(each.lower_bound.makespan_s)
            times = duration(each.makespan_s), bound, duration(each.total_s)
            cost = f"{each.objective / 3600:,.2f}"
            rows.append([str(count), *times, units.length(1000 * each.drive_km), cost])
        return rows

    def answers(self) -> list[str]:
        """The conclusions, a sentence each."""
        if self.cheapest is None:
            needed = self.summaries[max(self.summaries)].vehicles_needed or 0
            cure = f"try {needed} vehicles"
            if needed <= max(self.summaries):
                cure = "some streets are beyond one vehicle's shift, range or salt"
            return [f"None of these fleets covers the work: {cure}."]
        lines = [f"The cheapest fleet tried has {self._finish(self.cheapest)}.", COST_MEANING]
        if not self.area.objective.vehicle_s:
            lines.append(FREE_VEHICLES)
        if self.deadline_s is None:
            return lines
        deadline = f"the deadline of {duration(self.deadline_s)}"
        if self.smallest_in_time is None:
            fastest = min(self.complete, key=lambda count: self.summaries[count].makespan_s)
            return [
                f"No fleet tried meets {deadline}: the fastest has {self._finish(fastest)}.",
                *lines,
            ]
        return [
            f"The smallest fleet that meets {deadline} has {self._finish(self.smallest_in_time)}.",
            *lines,
        ]

    def page(self, credit: str) -> str:
        """The HTML of the table and its charts."""
        return render(
            "fleet.html",
            title=f"{self.area.name}: how many vehicles?",
            sizes=self,
            charts={"Finishing time": self._time_chart(), "Cost": self._cost_chart()},
            credit=credit,
            written=WallClock(ZoneInfo(self.area.timezone)).written,
        )

    def _finish(self, count: int) -> str:
        finish = duration(self.summaries[count].makespan_s)
        return f"{counted(count, 'vehicle')}, and finishes in {finish}"

    def _time_chart(self) -> Chart:
        times_s = {count: each.makespan_s for count, each in self.summaries.items()}
        series = self._series(times_s)
        if self.deadline_s is not None:
            points = [(count, self.deadline_s) for count in (min(times_s) - 1, max(times_s))]
            series.append(Series("Deadline", "#c8202f", points, dashed=True))
        top_s = max(*times_s.values(), self.deadline_s or 0)
        y = time_axis("Hours and minutes", 0, top_s)
        return Chart(
            self._count_axis(), y, series, _mark(times_s, self.smallest_in_time, "in time")
        )

    def _cost_chart(self) -> Chart:
        costs = {count: each.objective / 3600 for count, each in self.summaries.items()}
        y = number_axis("The objective, in hours", 0, max(costs.values()))
        series = self._series(costs)
        return Chart(self._count_axis(), y, series, _mark(costs, self.cheapest, "cheapest"))

    def _count_axis(self) -> Axis:
        return number_axis("Vehicles", min(self.summaries) - 1, max(self.summaries), least_step=1)

    def _series(self, values: Mapping[int, float]) -> list[Series]:
        points: dict[tuple[str, str], list[Point]] = defaultdict(list)
        for count, value in values.items():
            whole = count in self.complete
            look = (
                ("Best plan found", COLOURS[0]) if whole else ("Leaves streets unserved", "#a5afbb")
            )
            points[look].append((count, value))
        return [Series(name, colour, some, dots=True) for (name, colour), some in points.items()]


def _mark(values: Mapping[int, float], count: int | None, text: str) -> list[tuple[Point, str]]:
    return [] if count is None else [((count, values[count]), f"{count}: {text}")]
