"""For an area with a standard: a forecast's hours as a snowfall, and when they call for a plan."""

from datetime import datetime

import numpy as np

from snowcore.flows.forecast.replies import HOUR, Hours, hour_of
from snowcore.flows.storms.filing import is_due
from snowcore.flows.storms.snow import fallen_by
from snowcore.schemas.area import Area
from snowcore.schemas.forecast import ForecastSettings
from snowcore.schemas.snowfall import MOST_CM_AN_HOUR, MOST_HOURS, Snowfall

LEAST_CHANGE_CM = 0.5  # in the depth at any hour; weather services waver by less than this


def snowfall_to_plan(hours: Hours, area: Area, not_before: datetime | None) -> Snowfall | None:
    """From the first snow to the last, if there is enough. Of a longer storm, the last week."""
    first = hour_of(not_before) if not_before else None
    snowy = [time for time, snow_cm in hours.items() if snow_cm and time >= (first or time)]
    if not snowy:
        return None
    start = max(min(snowy), max(snowy) - (MOST_HOURS - 1) * HOUR)
    times = (start + number * HOUR for number in range((max(snowy) - start) // HOUR + 1))
    hours_cm = tuple(min(round(hours.get(time, 0), 3), MOST_CM_AN_HOUR) for time in times)
    snowfall = Snowfall(starts_at=start, hours_cm=hours_cm)
    is_enough = snowfall.total_cm >= (area.forecast or ForecastSettings()).from_cm
    return snowfall if is_enough and is_due(area, snowfall.total_cm) else None


def differs(planned: Snowfall | None, new: Snowfall, area: Area) -> bool:
    """Whether other streets are due, or the snow at some hour is notably deeper or shallower."""
    if planned is None:
        return True
    low_cm, high_cm = sorted((planned.total_cm, new.total_cm))
    if any(low_cm < rule.from_cm <= high_cm for rule in area.streets if rule.sweeps):
        return True
    from_s, to_s = min(planned.starts_at, new.starts_at), max(planned.until, new.until)
    hours_s = np.arange(from_s.timestamp(), to_s.timestamp() + 1, HOUR.total_seconds())
    apart_cm = np.abs(fallen_by(planned, hours_s) - fallen_by(new, hours_s))
    return bool(apart_cm.max() >= LEAST_CHANGE_CM)
