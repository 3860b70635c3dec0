"""`/public/AREA/`: the residents' page and its GeoJSON, for areas that ask for them."""

import asyncio
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from jinja2 import ChoiceLoader, PackageLoader

from snowcore.flows.dispatch.areas import spelt_alike
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.live.public import GEOJSON, PAGE, PublicFiles
from snowcore.report.page import templates

PATIENCE_S = 2  # for new files, where there are older ones
FIRST_PATIENCE_S = 30
TYPES = {PAGE: "text/html", GEOJSON: "application/geo+json"}
OPEN = {
    "Cache-Control": "public, max-age=30",
    "Vary": "Accept-Encoding",
    "Access-Control-Allow-Origin": "*",
    "X-Robots-Tag": "all",
    "Connection": "close",  # idle readers must not hold the connections that trackers need
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src * data:",
}


def public_routes(dispatcher: Dispatcher) -> APIRouter:
    """Open to all. A request touches neither the database nor the threads that answer others."""
    routes = APIRouter(prefix="/public")
    loaders = [PackageLoader("snowcore.flows.web"), PackageLoader("snowcore.report")]
    page = templates().overlay(loader=ChoiceLoader(loaders)).get_template("public.html").render
    areas = {name: PublicFiles(dispatcher, each, page) for name, each in dispatcher.areas.items()}

    @routes.get("/{area}")
    async def without_slash(area: str) -> Response:
        return RedirectResponse(f"./{quote(area)}/")

    @routes.api_route("/{area}/{name:path}", methods=["GET", "HEAD"])
    async def public_file(area: str, name: str, request: Request) -> Response:
        found, name = spelt_alike(area, areas), name or PAGE
        settings = dispatcher.areas[found].area.residents if found else None
        if found is None or settings is None or name not in TYPES:
            raise HTTPException(404, "there is no such public page")
        public = areas[found]
        if renewal := public.renewal(settings):
            patience_s = PATIENCE_S if public.files else FIRST_PATIENCE_S
            await asyncio.wait([asyncio.wrap_future(renewal)], timeout=patience_s)
        if (file := public.files.get(name)) is None:
            raise HTTPException(503, "the page is not ready yet", {"Retry-After": "30"})
        headers = OPEN | {"ETag": file.tag}
        if file.tag in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        if "gzip" in request.headers.get("accept-encoding", ""):
            return Response(file.zipped, 200, headers | {"Content-Encoding": "gzip"}, TYPES[name])
        return Response(file.plain, 200, headers, TYPES[name])

    return routes
