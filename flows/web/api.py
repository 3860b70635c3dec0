"""Events in, and their status and plans out, for other programs."""

from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.web.guards import read_body
from snowcore.schemas.request import read_request
from snowcore.storage.events import get_event
from snowcore.storage.plans import plan_record, read_plan


def api_routes(dispatcher: Dispatcher, settings: Settings) -> APIRouter:
    """`/events` and `/plans`."""
    routes = APIRouter()
    database = dispatcher.home.database

    @routes.post("/events")
    async def post_event(request: Request) -> Response:
        asked = read_request(await read_body(request))
        receipt = await run_in_threadpool(dispatcher.submit, asked, "api")
        event_id = receipt.event.id
        state: dict[str, Any] = {"id": event_id, "status": "queued", "plan_id": None}
        if not receipt.is_new:
            state = await run_in_threadpool(event_state, event_id)
        elif receipt.orders:
            state["orders"] = [
                {"verb": order.verb, "subject": order.subject, "understood": meaning}
                for order, meaning in receipt.orders
            ]
        if receipt.is_new:
            state["said"] = receipt.said
        location = {"Location": f"/events/{quote(event_id, safe='')}"}
        return JSONResponse({**state, "repeated": not receipt.is_new}, 202, location)

    @routes.get("/events/{event_id:path}")
    def event_state(event_id: str) -> dict[str, Any]:
        return dispatcher.batches.run(lambda: read_state(event_id))

    def read_state(event_id: str) -> dict[str, Any]:
        event = get_event(database, event_id)
        if event is None:
            raise HTTPException(404, "there is no event with this id")
        plan = plan_record(database, event.plan_id) if event.plan_id else None
        state = event.model_dump(mode="json", exclude={"arrival", "effect", "undone_by"})
        return {**state, "report_url": plan and settings.report_url(plan.link)}

    @routes.get("/plans/{plan_id}")
    def plan_json(plan_id: str) -> Response:
        if (plan := read_plan(database, plan_id)) is None:
            raise HTTPException(404, "there is no plan with this id")
        return Response(plan.to_json(), media_type="application/json")

    return routes
