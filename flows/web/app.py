"""The web app: which routes there are, who may use them, and how faults are answered."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import duckdb
from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.live.keeper import kept_up
from snowcore.flows.live.state import live_of
from snowcore.flows.web.api import api_routes
from snowcore.flows.web.cab import cab_routes
from snowcore.flows.web.chat import chat_routes
from snowcore.flows.web.guards import RateLimits, require_token
from snowcore.flows.web.pages import overview_routes, report_routes
from snowcore.flows.web.positions import position_routes, progress_routes
from snowcore.flows.web.public import public_routes
from snowcore.flows.web.supervisor import order_routes, supervisor_routes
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
    live, rates = live_of(dispatcher), RateLimits()

    @asynccontextmanager
    async def while_serving(_: FastAPI) -> AsyncIterator[None]:
        with kept_up(live, settings.positions_days):
            yield

    app = FastAPI(openapi_url=None, lifespan=while_serving)

    async def token_holder(request: Request) -> None:
        require_token(request, settings)
        rates.count("reads" if request.method == "GET" else "events")

    @app.api_route("/healthz", methods=["GET", "HEAD"])
    async def health() -> dict[str, object]:
        return {"status": "ok", "planning": dispatcher.is_planning}

    app.include_router(position_routes(live, settings, rates))
    for routes in (
        api_routes(dispatcher, settings),
        overview_routes(dispatcher),
        progress_routes(live),
        supervisor_routes(live, settings),
    ):
        app.include_router(routes, dependencies=[Depends(token_holder)])
    app.include_router(order_routes(live, settings, rates))
    app.include_router(cab_routes(dispatcher))
    app.include_router(public_routes(dispatcher))
    app.include_router(report_routes(dispatcher))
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
                headers = MutableHeaders(scope=message)
                for name, value in PRIVATE.items():
                    headers.setdefault(name, value)
            await send(message)

        await app(scope, receive, send_marked)

    return with_headers
