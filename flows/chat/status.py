"""The answers to `status` and `record`."""

from snowcore.flows.common import clock
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.dispatch.status import area_status
from snowcore.flows.home import Home
from snowcore.flows.live.state import live_of
from snowcore.flows.notify.messages import local_time
from snowcore.flows.storms.stale import latest_storm, record_url
from snowcore.schemas.area import Area
from snowcore.storage.plans import plan_record


def status_text(dispatcher: Dispatcher, served: ServedArea, settings: Settings) -> str:
    """How an area stands: what is wrong, how far the vehicles are, the plan, and the links."""
    progress = live_of(dispatcher).sentences(served.name)
    with dispatcher.home.database.connect():
        status = area_status(dispatcher, served)
        record = _record_line(dispatcher.home, served.area, settings)
    link = [settings.report_url(status.plan.link)] if status.plan else []
    title = f"{served.name}, {local_time(clock.now(), served.area)}"
    return "\n".join([title, *status.warnings, *progress, *status.facts, *record, *link])


def record_text(dispatcher: Dispatcher, served: ServedArea, settings: Settings) -> str:
    """Where the record of an area's latest storm is."""
    lines = _record_line(dispatcher.home, served.area, settings)
    return "\n".join([served.name, *(lines or ["No storm has begun yet, so there is no record."])])


def _record_line(home: Home, area: Area, settings: Settings) -> list[str]:
    storm = latest_storm(home, area)
    if not storm or not (plan := plan_record(home.database, storm.plan_id or "")):
        return []
    began = local_time(storm.began_at, area)
    return [f"Record of the storm of {began}: {record_url(settings, plan.link)}"]
