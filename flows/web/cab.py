"""`/cab/KEY/`: a driver's page, its route, and where it reports."""

import gzip
import json

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic import ValidationError

from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.live.cab import Cab, CabReport, Cabs
from snowcore.flows.web.guards import RateLimits, read_body
from snowcore.schemas.errors import InputError

OWN_CODE = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline'; img-src data:; "
    "style-src 'unsafe-inline'; connect-src 'self'; worker-src 'self'; frame-ancestors 'none'"
}
WITHDRAWN = {"Snowcore-Withdrawn": "yes"}  # on this the phone forgets the route
NO_SUCH_LINK = "This link is wrong, or has been withdrawn. Ask your supervisor for the new one."

_templates = Environment(
    loader=PackageLoader("snowcore.flows.web"), autoescape=True, undefined=StrictUndefined
)


def cab_routes(dispatcher: Dispatcher) -> APIRouter:
    """The key in the address is the only credential."""
    routes = APIRouter(prefix="/cab/{key}")
    cabs, rates = Cabs(dispatcher), RateLimits()

    def admitted(key: str, kind: str = "events") -> Cab:
        if (cab := cabs.find(key)) is None:
            raise HTTPException(401, NO_SUCH_LINK, WITHDRAWN)
        rates.count(kind, key)
        return cab

    @routes.get("")
    def without_slash(key: str) -> Response:
        admitted(key)
        return RedirectResponse(f"{key}/")  # relative, so that it holds behind a proxy

    @routes.get("/")
    def page(key: str) -> Response:
        if (cab := cabs.find(key)) is None:
            text = _templates.get_template("cab_withdrawn.html").render(words=NO_SUCH_LINK)
            return HTMLResponse(text, 401, WITHDRAWN)
        return HTMLResponse(_templates.get_template("cab.html").render(vars(cab)), headers=OWN_CODE)

    @routes.get("/worker.js")
    def worker(key: str) -> Response:
        admitted(key)
        script = _templates.get_template("cab_worker.js").render()
        return Response(script, media_type="text/javascript")

    @routes.get("/route")
    def route(key: str, request: Request) -> Response:
        body = json.dumps(cabs.route(admitted(key, "commands")), separators=(",", ":")).encode()
        if "gzip" not in request.headers.get("accept-encoding", ""):
            return Response(body, media_type="application/json")
        headers = {"Content-Encoding": "gzip"}
        return Response(gzip.compress(body, 5), headers=headers, media_type="application/json")

    @routes.post("/positions")
    async def positions(key: str, request: Request) -> Response:
        cab = await run_in_threadpool(admitted, key)
        try:
            report = CabReport.model_validate_json(await read_body(request))
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"])) or "the report"
            raise InputError(f"{place}: {fault['msg']}") from None
        return JSONResponse(await run_in_threadpool(cabs.exchange, cab, report))

    return routes
