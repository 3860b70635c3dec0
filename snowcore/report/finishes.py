"""When each priority is clear, against its deadline."""

from dataclasses import dataclass

from snowcore.common.units import duration, duration_at_least
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.area import Area, StreetRule
from snowcore.schemas.plan import Plan


@dataclass(frozen=True)
class Finish:
    """When one priority is clear. Times are on the plan's clock."""

    priority: int
    rules: list[str]
    done_s: float
    counts_from_s: float  # the snow's end, or the start of the work
    deadline_s: float | None  # after `counts_from_s`
    partly: bool  # the fleet is too small, so some streets are left
    least_s: float  # proven for every plan of the same streets; 0 if nothing is
    at: str  # the day and time, if they are known
    since: str  # what it counts from, if not from the plan's start

    @property
    def took_s(self) -> float:
        """What the deadline is compared with."""
        return max(self.done_s - self.counts_from_s, 0)

    @property
    def verb(self) -> str:
        """What is true then."""
        return "planned work is done" if self.partly else "clear"

    @property
    def when(self) -> str:
        """Such as `after 40 min`, or `at Sun 06:10, 2 h after the snow ends`."""
        took = duration(self.took_s)
        if self.since:
            moment = f"at {self.at}" if self.at else f"in {duration(self.done_s)}"
            return f"{moment}, {took} after {self.since}"
        return f"after {took}, at {self.at}" if self.at else f"after {took}"

    @property
    def limit(self) -> str:
        """The proven lower bound, if there is one."""
        if self.least_s < 1:
            return ""
        what = "do what is left" if self.since else "do that"
        return f"no plan can {what} in less than {duration_at_least(self.least_s)}"

    @property
    def late(self) -> bool:
        """Whether the deadline is missed."""
        return self.deadline_s is not None and self.took_s > self.deadline_s

    @property
    def verdict(self) -> str:
        """How the deadline fares, if there is one."""
        if self.deadline_s is None:
            return ""
        deadline = f"its deadline of {duration(self.deadline_s)}"
        if self.late:
            return f"{duration(self.took_s - self.deadline_s)} past {deadline}"
        return f"within {deadline}"

    @property
    def line(self) -> str:
        """All of it in a sentence."""
        rules = f" ({', '.join(self.rules)})" if self.rules else ""
        verdict = f", {self.verdict}" if self.verdict else ""
        limit = f"; {self.limit}" if self.limit else ""
        return f"{priority_name(self.priority)}{rules}: {self.verb} {self.when}{verdict}{limit}."


def priority_name(priority: int | None) -> str:
    """Priority 0 holds the streets that an operator put first; None, those that can wait."""
    if priority is None:
        return "Any time"
    return f"Priority {priority}" if priority else "Put first"


def rules_due(plan: Plan, area: Area, priority: int) -> list[StreetRule]:
    """The rules of a priority that this snowfall calls for."""
    return [
        rule
        for rule in area.streets
        if rule.priority == priority and rule.sweeps
        if plan.snow_cm is None or plan.snow_cm >= rule.from_cm
    ]


def since_start_s(plan: Plan) -> float:
    """How long the work had gone on when a re-plan began, over all the plans before it."""
    if plan.resumed is None:
        return 0
    if plan.resumed.since_start_s is not None:
        return plan.resumed.since_start_s
    progress = plan.resumed.progress  # a stored plan may lack the figure
    return progress.at_s - min([0, *(sweep.start_s or 0 for sweep in progress.done)])


def finishes(plan: Plan, area: Area, wall: WallClock) -> list[Finish]:
    """Each priority that has work in the plan, the most urgent first."""
    from_s, since = -since_start_s(plan), "the work began" if plan.resumed else ""
    bounds_s = plan.summary.lower_bound.priority_done_s
    if plan.storm:
        from_s, since, bounds_s = plan.storm.snow_ends_s, "the snow's end", {}
    found = []
    for priority, done_s in sorted(plan.summary.priority_done_s.items()):
        rules = [rule for rule in rules_due(plan, area, priority) if not rule.any_time]
        finish = Finish(
            priority=priority,
            rules=[rule.name for rule in rules] if priority else area.first,
            done_s=done_s,
            counts_from_s=from_s,
            deadline_s=min((3600 * r.deadline_h for r in rules if r.deadline_h), default=None),
            partly=plan.summary.vehicles_needed is not None,
            least_s=bounds_s.get(priority, 0),
            at=wall.day_time(done_s) if wall.starts_at else "",
            since=since,
        )
        found.append(finish)
    return found
