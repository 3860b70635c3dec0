"""One reading of an area's forecast, and what is kept of it for the next."""

from datetime import UTC, datetime
from pathlib import Path
from statistics import median

from pydantic import BaseModel, ValidationError

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.common.http import OutsideError
from snowcore.flows.common.settings import load_settings
from snowcore.flows.forecast.fetch import CREDITS, fetch_snow
from snowcore.flows.forecast.replies import HOUR, hour_of
from snowcore.flows.forecast.storm import Storm, follow
from snowcore.flows.home import Home
from snowcore.flows.maps import known_map
from snowcore.flows.notify import announce
from snowcore.schemas.area import Area
from snowcore.schemas.base import Place
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event
from snowcore.schemas.forecast import ForecastSettings
from snowcore.storage.events import add_event
from snowcore.storage.plans import current_plan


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
    now = now or datetime.now(UTC)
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
            announce(f"{area.name}: the forecast cannot be read, so no storm is seen: {error}")
        raise
    plan = current_plan(home.database, area.name)
    storm = follow(outlook.storm, hours, area, now, plan.ends_at if plan else None)
    is_short = max(hours) + HOUR < hour_of(now) + forecast.window_h * HOUR
    known_until = max(hours) + HOUR if is_short else None
    # The storm is kept first: a kill before its event is queued is made good by the next reading.
    latest = Outlook(
        read_at=now, credit=credit, storm=storm, known_until=known_until, warning=warning
    )
    _keep(path, latest)
    if warning and warning != outlook.warning:
        announce(f"{area.name}: {warning}")
    if storm is None or not storm.plans:
        return None
    event = Event(
        id=f"forecast-{safe_name(area.name)}-{storm.first_seen:%Y%m%dT%H%M%S}-{storm.plans}",
        area=area.name,
        snow_cm=min(storm.planned_cm, 1000),
        starts_at=storm.ploughs_at if storm.ploughs_at and storm.ploughs_at > now else None,
        source="forecast",
        asked_by=f"the forecast by {credit}",
    )
    return event if add_event(home.database, event) else None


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
