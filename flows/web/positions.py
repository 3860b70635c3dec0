"""Positions in, and progress out, for other programs."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from snowcore.flows.chat.incoming import is_secret
from snowcore.flows.common import clock
from snowcore.flows.common.settings import Settings
from snowcore.flows.live.state import Live
from snowcore.flows.live.summary import progress_summary
from snowcore.flows.live.trackers import read_reports
from snowcore.flows.web.guards import RateLimits, read_body
from snowcore.schemas.errors import InputError

WRITERS = 32


def position_routes(live: Live, settings: Settings, rates: RateLimits) -> APIRouter:
    """`/positions/KEY`."""
    routes = APIRouter()
    # Threads of their own, as the app's may all be waiting for the database.
    writers = ThreadPoolExecutor(WRITERS, "positions")

    @routes.api_route("/positions/{key:path}", methods=["GET", "POST"])
    async def take_position(key: str, request: Request) -> Response:
        # Some apps put a slash after the address that they are given.
        if not any(is_secret(each, settings.tracker_token) for each in (key, key.rstrip("/"))):
            raise HTTPException(401, "the tracker token is missing or wrong")
        rates.count("positions")
        body = await read_body(request)
        try:
            reports = read_reports(request.query_params, request.headers, body, clock.now_s())
        except InputError as error:
            raise HTTPException(400, str(error)) from None
        taken = writers.submit(live.take_reports, reports, settings.tracker_blade)
        faults = await asyncio.wrap_future(taken)
        # A phone sends a refused fix again and again, and holds back all that come after it.
        return JSONResponse([], headers={"X-Not-Used": faults[0]} if faults else {})

    return routes


def progress_routes(live: Live) -> APIRouter:
    """`/areas/NAME/progress`."""
    routes = APIRouter()

    @routes.get("/areas/{name:path}/progress")
    def progress(name: str) -> dict[str, Any]:
        return progress_summary(live, served_name(live, name))

    return routes


def served_name(live: Live, name: str) -> str:
    """An area's name as its file spells it; or refuse with 404."""
    try:
        return live.dispatcher.find(name).name
    except InputError as error:
        raise HTTPException(404, str(error)) from None
