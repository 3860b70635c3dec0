"""Follow a storm from one forecast to the next, and decide when it needs a plan."""

from datetime import datetime
from itertools import accumulate

from pydantic import BaseModel

from snowcore.flows.forecast.curve import differs, snowfall_to_plan
from snowcore.flows.forecast.replies import HOUR, Hours, hour_of
from snowcore.schemas.area import Area
from snowcore.schemas.forecast import ForecastSettings
from snowcore.schemas.snowfall import Snowfall

TRACE_CM = 0.05  # an hour with less does not keep a storm going


class Storm(BaseModel):
    """One storm, with the snow of each of its hours."""

    first_seen: datetime
    expected_until: datetime
    since: datetime | None = None  # earlier snow is another storm's, or has been cleared
    hours: Hours = {}
    plans: int = 0  # how many it has called for
    planned_cm: float = 0  # the snow when it called for the latest
    due: list[str] = []  # the rules that were due then
    ploughs_at: datetime | None = None  # when enough would lie for the first of them
    snowfall: Snowfall | None = None  # under a standard: the hours then; none if called off

    @property
    def snow_cm(self) -> float:
        """What has fallen, and what the window still holds."""
        return round(sum(self.hours.values()), 1)


def follow(
    storm: Storm | None,
    forecast: Hours,
    area: Area,
    now: datetime,
    cleared_at: datetime | None = None,
    told_over_at: datetime | None = None,
) -> Storm | None:
    """The storm after one more forecast, with `plans` raised if other streets are now due.

    `cleared_at` is when the area's latest plan ends. No new storm counts what fell before that.
    Under a standard any notable change calls for a plan, of the snow since `told_over_at`.
    """
    limits = area.forecast or ForecastSettings()
    hour = hour_of(now)
    end = hour + limits.window_h * HOUR
    hours = {time: snow_cm for time, snow_cm in forecast.items() if time < end}
    if storm:
        hours = _revised(storm, hours, hour)
    began = _began(hours, hour, limits)
    if storm and (next_began := _next_began(storm, hours, hour, limits)):
        storm, began = None, next_began
    if storm is None:
        since = min(max(began, cleared_at or began), hour)
        hours = {time: snow_cm for time, snow_cm in hours.items() if time >= since}
        if not any(hours.values()):
            return None
        storm = Storm(first_seen=now, expected_until=hour, since=since)
    until = max([storm.expected_until, *(time for time in hours if hours[time])])
    storm = storm.model_copy(update={"hours": hours, "expected_until": until})
    if area.has_standard:
        return _by_the_hour(storm, snowfall_to_plan(hours, area, told_over_at), area)
    due = [rule.name for rule in area.streets if rule.sweeps and storm.snow_cm >= rule.from_cm]
    if storm.snow_cm < limits.from_cm or not due or due == storm.due:
        return storm
    enough_cm = max(limits.from_cm, min(rule.from_cm for rule in area.streets if rule.sweeps))
    change = {"plans": storm.plans + 1, "planned_cm": storm.snow_cm, "due": due}
    return storm.model_copy(update=change | {"ploughs_at": _reaches(storm.hours, enough_cm)})


def _by_the_hour(storm: Storm, snowfall: Snowfall | None, area: Area) -> Storm:
    if not (differs(storm.snowfall, snowfall, area) if snowfall else storm.snowfall):
        return storm
    planned_cm = snowfall.total_cm if snowfall else 0
    change = {"plans": storm.plans + 1, "planned_cm": planned_cm, "snowfall": snowfall}
    return storm.model_copy(update=change)


def _revised(storm: Storm, forecast: Hours, hour: datetime) -> Hours:
    """The storm's hours by a later forecast. An hour that it leaves out is unknown, not dry.

    A past hour only gains snow: hindsight must not bring a smaller plan for work that is done.
    """
    since = storm.since or hour_of(storm.first_seen)
    return storm.hours | {
        time: max(snow_cm, storm.hours.get(time, 0)) if time < hour else snow_cm
        for time, snow_cm in forecast.items()
        if time >= since
    }


def _began(hours: Hours, hour: datetime, limits: ForecastSettings) -> datetime:
    """The first snow since the last quiet spell; `hour` if none has fallen."""
    began = hour
    for time in sorted(_snowy(hours), reverse=True):
        if time < began and began - time <= limits.quiet_h * HOUR:
            began = time
    return began


def _next_began(
    storm: Storm, hours: Hours, hour: datetime, limits: ForecastSettings
) -> datetime | None:
    """If the storm is over, the hour from which snow is the next one's."""
    past = [time for time in _snowy(hours) if time < hour]
    if not past:
        # A storm that drops out of one forecast and is back in the next is still the same storm.
        return hour if hour > storm.expected_until else None
    if (began := _began(hours, hour, limits)) > min(past):
        return began
    next_snow = min((time for time in _snowy(hours) if time >= hour), default=hour)
    return hour if next_snow - max(past) > limits.quiet_h * HOUR else None


def _reaches(hours: Hours, snow_cm: float) -> datetime:
    """The end of the hour in which the snow gets so deep."""
    times = sorted(hours)
    depths = accumulate(hours[time] for time in times)
    deep = (time for time, depth in zip(times, depths, strict=True) if round(depth, 1) >= snow_cm)
    return next(deep, times[-1]) + HOUR


def _snowy(hours: Hours) -> list[datetime]:
    return [time for time, snow_cm in hours.items() if snow_cm >= TRACE_CM]
