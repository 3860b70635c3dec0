"""The web app: which routes there are, who may use them, and how faults are answered."""

import logging

import duckdb
from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.web.api import api_routes
from snowcore.flows.web.chat import chat_routes
from snowcore.flows.web.guards import RateLimits, require_token
from snowcore.flows.web.pages import overview_routes, report_routes
from snowcore.schemas.errors import InputError

# A report's address is its key, so it must reach no other site, shared cache or search engine.
PRIVATE = {
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "private, no-cache",
    "X-Robots-Tag": "noindex",
    "X-Content-Type-Options": "nosniff",
}

log = logging.getLogger(__name__)


def web_app(dispatcher: Dispatcher, settings: Settings) -> FastAPI:
    """Every route of the service."""
    app = FastAPI(openapi_url=None)
    rates = RateLimits()

    async def token_holder(request: Request) -> None:
        require_token(request, settings)
        rates.count("reads" if request.method == "GET" else "events")

    @app.api_route("/healthz", methods=["GET", "HEAD"])
    async def health() -> dict[str, object]:
        return {"status": "ok", "planning": dispatcher.is_planning}

    app.include_router(api_routes(dispatcher, settings), dependencies=[Depends(token_holder)])
    app.include_router(overview_routes(dispatcher), dependencies=[Depends(token_holder)])
    app.include_router(report_routes(dispatcher.home.published))
    app.include_router(chat_routes(dispatcher, settings, rates))
    app.add_exception_handler(InputError, _bad_input)
    app.add_exception_handler(OSError, _no_storage)
    app.add_exception_handler(duckdb.OperationalError, _no_storage)
    app.add_middleware(_privately)
    return app


async def _bad_input(_: Request, error: Exception) -> Response:
    return JSONResponse({"detail": str(error)}, 422)


async def _no_storage(_: Request, error: Exception) -> Response:
    log.error("A request was turned away: %s", error)
    detail = "the history cannot be reached just now; send the request again"
    return JSONResponse({"detail": detail}, 503, {"Retry-After": "5"})


def _privately(app: ASGIApp) -> ASGIApp:
    async def with_headers(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(PRIVATE)
            await send(message)

        await app(scope, receive, send_marked)

    return with_headers
