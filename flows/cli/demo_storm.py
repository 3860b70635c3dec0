"""The demo's storm, which really fell."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from snowcore.schemas.request import SnowHour

CREDIT = (
    "The storm is Toronto's of 12 February 2025, moved to the coming night. "
    "Weather data by Open-Meteo.com, under CC BY 4.0."
)
BEGINS = time(16)
HOURS_CM = (0.21, 0.49, 0.42, 0.7, 0.28, 0.7, 1.68, 1.61, 0.77, 1.26, 0.63, 0.91, 0.77, 0.7, 0.21)


def coming_storm(timezone: str) -> list[SnowHour]:
    """Its hours, from the next time that the clock shows the hour at which it began."""
    now = datetime.now(ZoneInfo(timezone))
    day = now.date() + timedelta(days=now.time() >= BEGINS)
    start_s = datetime.combine(day, BEGINS, now.tzinfo).timestamp()
    return [
        SnowHour(time=datetime.fromtimestamp(start_s + 3600 * hour, now.tzinfo), snow_cm=cm)
        for hour, cm in enumerate(HOURS_CM)
    ]
