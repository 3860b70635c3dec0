"""The supervisor's page at `/`: the live map, and orders as buttons."""

import secrets
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import ChoiceLoader, PackageLoader

from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.status import area_status, clock, depth
from snowcore.flows.home.cab_links import cab_urls
from snowcore.flows.live.state import Live
from snowcore.flows.live.summary import page_summary
from snowcore.flows.live.view import View
from snowcore.flows.web.guards import RateLimits, page_key, read_body, require_page
from snowcore.flows.web.positions import served_name
from snowcore.report.page import base_map, templates
from snowcore.report.tiles import tile_address
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.request import read_request
from snowcore.storage.events import recent_events
from snowcore.storage.plans import recent_plans
from snowcore.streets.network import Network
from snowcore.streets.stretch import find_stretch

REQUESTS_SHOWN = 4
PLANS_SHOWN = 15
PANELS = ("alerts", "progress", "vehicles", "standing")

_templates = templates().overlay(
    loader=ChoiceLoader([PackageLoader("snowcore.flows.web"), PackageLoader("snowcore.report")])
)


def supervisor_routes(live: Live, settings: Settings) -> APIRouter:
    """What the page reads. These routes need the token."""
    routes, tiles = APIRouter(), tile_address(settings.tile_url)

    @routes.get("/")
    def page(area: str | None = None) -> Response:
        areas = live.dispatcher.areas
        name = served_name(live, area or next(iter(areas)))
        state, network = _state(live, settings, name)
        text = _templates.get_template("live.html").render(
            title=f"{name}: Snowcore",
            area=areas[name].area,
            others=[area_status(live.dispatcher, s) for s in areas.values() if s.name != name],
            streets=network and base_map(network, tiles),
            panels=state.pop("panels"),
            earlier=_earlier_plans(live),
            state=state | {"address": f"areas/{quote(name, safe='')}/"},
        )
        nonce = secrets.token_urlsafe(16)
        text = text.replace("<script>", f'<script nonce="{nonce}">')  # users' text is escaped
        return HTMLResponse(text, headers={"Content-Security-Policy": _policy(nonce, tiles)})

    @routes.get("/areas/{name:path}/live")
    def page_state(name: str) -> Response:
        return JSONResponse(_state(live, settings, served_name(live, name))[0])

    @routes.get("/areas/{name:path}/block")
    def block(name: str, at: str) -> dict[str, Any]:
        """The block at `LAT,LON`, as an order would name it."""
        name = served_name(live, name)
        if not (network := _network(live, name, live.view(name, wait=False))):
            raise InputError(f"the map of {name} has not been read")
        stretch = find_stretch(network, f"around {at}")
        lines = np.flatnonzero(stretch.segments).tolist()
        return {"subject": stretch.text, "ends": stretch.ends, "lines": lines}

    return routes


def order_routes(live: Live, settings: Settings, rates: RateLimits) -> APIRouter:
    """`/orders`: what `/events` takes, from the page."""
    routes = APIRouter()

    @routes.post("/orders")
    async def post_order(request: Request) -> dict[str, Any]:
        require_page(request, settings)
        rates.count("events")
        asked = read_request(await read_body(request))
        receipt = await run_in_threadpool(live.dispatcher.submit, asked, "page")
        return {"id": receipt.event.id, "said": receipt.said}

    return routes


def _state(live: Live, settings: Settings, name: str) -> tuple[dict[str, Any], Network | None]:
    """All of the page that changes, and the streets that it is drawn on."""
    served, home = live.dispatcher.areas[name], live.dispatcher.home
    with home.database.connect():
        status = area_status(live.dispatcher, served)
        events = recent_events(home.database, name, limit=REQUESTS_SHOWN)
    view, warnings = None, [*status.warnings, *live.device_lines()]
    try:
        view = live.view(name)
    except InputError as error:
        warnings.append(f"The plan cannot be followed: {error}")
    network = _network(live, name, view)
    alerts = live.alerts[name].standing(view)
    summary = page_summary(view, alerts) if view else {}
    panels = _templates.get_template("live_panels.html").make_module(
        {
            "status": status,
            "plan": view.record if view else status.plan,
            "warnings": warnings,
            "found": alerts,
            "summary": summary,
            "events": events,
            "cabs": cab_urls(home, served.area, settings.public_url),
            "when": lambda moment: clock(moment, status.area),
            "depth": lambda snow_cm: depth(snow_cm, status.area),
        }
    )
    return {
        "key": page_key(settings),
        "map": network and f"{network.segments} {network.length_m.sum():.2f}",
        "lanes": summary.get("lanes"),
        "vehicles": summary.get("vehicles", {}),
        "closed": _closed(network, status.area.closed) if network else [],
        "panels": {panel: getattr(panels, panel)() for panel in PANELS},
    }, network


def _earlier_plans(live: Live) -> list[tuple[PlanRecord, str]]:
    """Each area's latest plans, with when they start."""
    database = live.dispatcher.home.database
    with database.connect():
        return [
            (plan, clock(plan.starts_at, served.area))
            for name, served in live.dispatcher.areas.items()
            for plan in recent_plans(database, name, limit=PLANS_SHOWN)
        ]


def _network(live: Live, name: str, view: View | None) -> Network | None:
    return view.network if view else live.dispatcher.areas[name].network


def _closed(network: Network, subjects: list[str]) -> list[int]:
    closed = np.zeros(network.segments, np.bool_)
    for subject in subjects:
        with suppress(InputError):  # the map has changed under it, and the plan's notes say so
            closed |= find_stretch(network, subject).segments
    return np.flatnonzero(closed).tolist()


def _policy(nonce: str, tiles: str) -> str:
    parts = urlsplit(tiles.replace("{s}", "*"))
    images = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}" if tiles else ""
    return (
        f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; "
        f"connect-src 'self'; img-src data: {images}; frame-ancestors 'none'; form-action 'none'"
    )
