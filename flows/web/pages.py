"""Pages for people: the overview behind the token, and each plan's files behind its link."""

import re
from itertools import groupby
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse, HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.dispatch.status import area_status, clock, depth
from snowcore.schemas.spelling import natural_order
from snowcore.storage.events import recent_events
from snowcore.storage.plans import recent_plans

ROWS = 15
TYPES = {".gpx": "application/gpx+xml", ".geojson": "application/geo+json", ".csv": "text/csv"}
NO_SCRIPTS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
}

_templates = Environment(
    loader=PackageLoader("snowcore.flows.web"), autoescape=True, undefined=StrictUndefined
)
_templates.filters.update(clock=clock, depth=depth)


def overview_routes(dispatcher: Dispatcher) -> APIRouter:
    """`/`: each area's state, plans and events."""
    routes = APIRouter()
    database = dispatcher.home.database

    @routes.get("/")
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
        return _page("overview.html", areas=areas)

    return routes


def report_routes(published: Path) -> APIRouter:
    """`/reports/LINK/`: the list of a plan's files, and each of them."""
    routes = APIRouter()

    @routes.api_route("/reports/{link}/{name:path}", methods=["GET", "HEAD"])
    def published_file(link: str, name: str) -> Response:
        folder = published / link
        # Only what is found in the folder is served, so that no name leads out of it.
        found = folder.rglob("*") if re.fullmatch(r"[A-Za-z0-9_-]{16,100}", link) else ()
        files = {path.relative_to(folder).as_posix(): path for path in found if path.is_file()}
        if name in files:
            return FileResponse(files[name], media_type=TYPES.get(files[name].suffix))
        if name or not files:
            raise HTTPException(404, "there is no such report")
        names = sorted(files, key=lambda each: (natural_order(_folder(each)), natural_order(each)))
        groups = [(title, list(group)) for title, group in groupby(names, _folder)]
        return _page("files.html", groups=groups)

    return routes


def _folder(name: str) -> str:
    return name.rpartition("/")[0]


def _page(template: str, **values: object) -> Response:
    return HTMLResponse(_templates.get_template(template).render(values), headers=NO_SCRIPTS)
