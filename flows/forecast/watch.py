"""One reading of an area's forecast, and what is kept of it for the next."""

from datetime import datetime
from pathlib import Path
from statistics import median

from pydantic import BaseModel, ValidationError

from snowcore.flows.common import clock
from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.common.http import OutsideError
from snowcore.flows.common.settings import load_settings
from snowcore.flows.forecast.fetch import CREDITS, fetch_snow
from snowcore.flows.forecast.replies import HOUR, hour_of
from snowcore.flows.forecast.storm import Storm, follow
from snowcore.flows.home import Home
from snowcore.flows.maps import known_map
from snowcore.flows.notify import announce
from snowcore.flows.storms import recent_storms, storm_in_force
from snowcore.schemas.area import Area
from snowcore.schemas.base import Place
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Facts
from snowcore.schemas.forecast import ForecastSettings
from snowcore.storage.events import add_event


class Outlook(BaseModel):
    """What the readings so far have shown."""

    read_at: datetime | None = None
    credit: str = ""
    storm: Storm | None = None
    known_until: datetime | None = None  # where the figures end, if before the window does
    warning: str | None = None  # the service's own
    trouble: str | None = None  # why the last reading failed


def last_outlook(home: Home, area: str) -> Outlook:
    """The area's outlook after its latest reading."""
    try:
        return Outlook.model_validate_json(_path(home, area).read_bytes())
    except (FileNotFoundError, ValidationError):
        return Outlook()


def read_forecast(home: Home, area: Area, now: datetime | None = None) -> Event | None:
    """Read the forecast, and queue and return an event if the storm calls for a new plan.

    A failure is raised. Only the first of a row of them is announced.
    """
    now = now or clock.now()
    forecast, outlook = area.forecast or ForecastSettings(), last_outlook(home, area.name)
    credit, path = CREDITS[forecast.service], _path(home, area.name)
    try:
        place = _place(home, area, forecast)
        hours, warning = fetch_snow(forecast, place, path.parent, load_settings())
        if not any(hour >= hour_of(now) for hour in hours):
            raise OutsideError(f"{credit} sent no snowfall figures for the hours ahead")
    except (OutsideError, InputError) as error:
        _keep(path, outlook.model_copy(update={"trouble": str(error)}))
        if not outlook.trouble:
            text = f"{area.name}: the forecast cannot be read, so no storm is seen: {error}"
            announce(text, area=area)
        raise
    known = [each for each in recent_storms(home.database, area.name) if not each.is_replay]
    ends = [min(each.cleared_at, each.ends_at) for each in known if each.cleared_at]
    told = [each.ends_at for each in known if each.told_over and each.began_at < each.ends_at]
    storm = follow(outlook.storm, hours, area, now, *(max(at, default=None) for at in (ends, told)))
    is_short = max(hours) + HOUR < hour_of(now) + forecast.window_h * HOUR
    known_until = max(hours) + HOUR if is_short else None
    # The storm is kept first: a kill before its event is queued is made good by the next reading.
    latest = Outlook(
        read_at=now, credit=credit, storm=storm, known_until=known_until, warning=warning
    )
    _keep(path, latest)
    if warning and warning != outlook.warning:
        announce(f"{area.name}: {warning}", area=area)
    event = _event(home, area, storm, credit, now) if storm and storm.plans else None
    return event if event and add_event(home.database, event, now=now) else None


def _event(home: Home, area: Area, storm: Storm, credit: str, now: datetime) -> Event | None:
    """The storm's latest call for a plan. Its id is the same until the next."""
    event = Event(
        id=f"forecast-{safe_name(area.name)}-{storm.first_seen:%Y%m%dT%H%M%S}-{storm.plans}",
        area=area.name,
        snow_cm=min(storm.planned_cm, 1000),
        source="forecast",
        asked_by=f"the forecast by {credit}",
    )
    if storm.snowfall:
        return event.model_copy(update={"facts": Facts(snowfall=storm.snowfall)})
    if storm.planned_cm:
        is_ahead = storm.ploughs_at and storm.ploughs_at > now
        return event.model_copy(update={"starts_at": storm.ploughs_at if is_ahead else None})
    # The snow has gone from the forecast. Only a plan that nobody has acted on is called off.
    planned = storm_in_force(home.database, area.name, now)
    if planned and planned.is_forecast and now < (planned.leaves_at or planned.began_at):
        return event.model_copy(update={"kind": "replan", "facts": Facts(over=True)})
    return None


def _place(home: Home, area: Area, forecast: ForecastSettings) -> Place:
    depots = (vehicle.depot for vehicle in area.vehicles if vehicle.depot)
    if place := forecast.place or next(depots, None):
        return place
    lats, lons = zip(*known_map(home, area).nodes.values(), strict=True)
    return Place(lat=median(lats), lon=median(lons))


def _path(home: Home, area: str) -> Path:
    return home.path / "forecasts" / safe_name(area) / "outlook.json"


def _keep(path: Path, outlook: Outlook) -> None:
    write_atomically(path, outlook.model_dump_json().encode())
