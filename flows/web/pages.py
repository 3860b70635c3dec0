"""Pages for people: the history behind the token, and each plan's files behind its link."""

import logging
import re
import threading
from itertools import groupby

import duckdb
from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse, HTMLResponse

from snowcore.flows.common import clock
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.dispatch.status import area_status
from snowcore.flows.storms import storm_of
from snowcore.flows.storms.stale import RECORD_PAGE, Staleness, staleness
from snowcore.flows.web.storm_page import storm_page
from snowcore.flows.web.templating import TEMPLATES
from snowcore.schemas.area import Area
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.spelling import natural_order
from snowcore.storage.events import recent_events
from snowcore.storage.plans import linked_plan, recent_plans

ROWS = 15
PATIENCE_S = 3
RECORD_WAIT_S = 10
TYPES = {".gpx": "application/gpx+xml", ".geojson": "application/geo+json", ".csv": "text/csv"}
NO_SCRIPTS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
}

log = logging.getLogger(__name__)


def overview_routes(dispatcher: Dispatcher) -> APIRouter:
    """`/history`: each area's state, plans and events."""
    routes = APIRouter()
    database = dispatcher.home.database

    @routes.get("/history")
    def overview() -> Response:
        with database.connect():
            areas = [
                (
                    area_status(dispatcher, served),
                    recent_plans(database, name, limit=ROWS),
                    recent_events(database, name, limit=ROWS),
                )
                for name, served in dispatcher.areas.items()
            ]
        return _page("overview.html", areas=areas, now=clock.now())

    return routes


def report_routes(dispatcher: Dispatcher) -> APIRouter:
    """`/reports/LINK/`: the list of a plan's files, each of them, and its storm's record."""
    routes = APIRouter()
    one_record = threading.Lock()  # each takes a map's worth of memory

    @routes.api_route("/reports/{link}/{name:path}", methods=["GET", "HEAD"])
    def published_file(link: str, name: str) -> Response:
        folder = dispatcher.home.published / link
        # Only what is found in the folder is served, so that no name leads out of it.
        found = folder.rglob("*") if re.fullmatch(r"[A-Za-z0-9_-]{16,100}", link) else ()
        files = {path.relative_to(folder).as_posix(): path for path in found if path.is_file()}
        if files and name == RECORD_PAGE:
            if not one_record.acquire(timeout=RECORD_WAIT_S):
                raise HTTPException(503, "another record is being drawn up", {"Retry-After": "5"})
            try:
                return _record(dispatcher, link)
            finally:
                one_record.release()
        if not files or (name and name not in files):
            raise HTTPException(404, "there is no such report")
        if name and not name.endswith(".html"):
            return FileResponse(files[name], media_type=TYPES.get(files[name].suffix))
        plan, area, stale = _standing(dispatcher, link)
        if name:
            page = files[name].read_bytes()
            return HTMLResponse(stale.marked(page, name, served=True) if stale else page)
        names = sorted(files, key=lambda each: (natural_order(_folder(each)), natural_order(each)))
        groups = [(title, list(group)) for title, group in groupby(names, _folder)]
        notice = stale.notice("", served=True) if stale else ""
        return _page("files.html", groups=groups, plan=plan, area=area, notice=notice)

    return routes


def _standing(
    dispatcher: Dispatcher, link: str
) -> tuple[PlanRecord | None, Area | None, Staleness | None]:
    """While the history cannot be read, pages are served with the notices that they have."""
    try:
        with dispatcher.home.database.connect(PATIENCE_S):
            plan = linked_plan(dispatcher.home.database, link)
            if plan and (served := dispatcher.areas.get(plan.area)):
                return plan, served.area, staleness(dispatcher.home, served.area, plan, clock.now())
    except (OSError, duckdb.Error) as error:
        log.warning("A report was served without a look at the history: %s", error)
    return None, None, None


def _record(dispatcher: Dispatcher, link: str) -> Response:
    home = dispatcher.home
    plan = linked_plan(home.database, link)
    storm = storm_of(home.database, plan.plan_id) if plan else None
    if not storm or storm.area not in dispatcher.areas:
        raise HTTPException(404, "there is no record of this plan's storm")
    page, _ = storm_page(home, dispatcher.areas[storm.area].area, storm, clock.now())
    return HTMLResponse(page, headers=NO_SCRIPTS)


def _folder(name: str) -> str:
    return name.rpartition("/")[0]


def _page(template: str, **values: object) -> Response:
    return HTMLResponse(TEMPLATES.get_template(template).render(values), headers=NO_SCRIPTS)
