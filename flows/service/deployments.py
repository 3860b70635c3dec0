"""Each area's Prefect deployments: the forecast on a schedule, and snowfall on a Prefect event.

Their runs are taken from the server and run in this process. Prefect's own runner would start
Python anew for each, which takes seconds, and its children would outlive a kill.
"""

import logging
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow, flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, VersionInfo
from prefect.deployments.runner import EntrypointType, RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.flow_engine import run_flow
from prefect.runtime import flow_run
from prefect.states import Cancelled, Crashed, Scheduled

from snowcore.area.file import load_area
from snowcore.flows.common.files import safe_name
from snowcore.flows.dispatch.areas import ServedArea, served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.forecast.watch import read_forecast
from snowcore.flows.home import Home
from snowcore.flows.notify import announce
from snowcore.flows.pipeline.flow import plan_flow
from snowcore.schemas.errors import InputError
from snowcore.schemas.request import read_request

SNOWFALL_EVENT = "snowcore.snowfall"
# Left to itself, Prefect would run git in the working folder to find one.
_VERSION = VersionInfo(type="prefect:simple", version=version("snowcore"))

log = logging.getLogger(__name__)


@flow(name="snowcore-forecast", persist_result=False)
def forecast_flow(home: str, area_file: str) -> None:
    """Read the forecast, and queue an event if a storm calls for a new plan."""
    area = load_area(area_file)
    if area.forecast:
        read_forecast(Home(Path(home)), area)


@flow(name="snowcore-snowfall", persist_result=False)
def snowfall_flow(
    home: str, area_file: str, request: dict[str, Any] | None = None, event_id: str | None = None
) -> None:
    """Queue an event. `request` is as for `POST /events`, and needs no `area`."""
    state = Home(Path(home))
    dispatcher = Dispatcher(state, served_areas(state, [Path(area_file)]))
    (name,) = dispatcher.areas
    defaults = {"id": f"prefect-{event_id or flow_run.id}", "area": name}
    try:
        dispatcher.submit(read_request(defaults | (request or {})), "prefect")
    except InputError as error:
        announce(f"{name}: a Prefect event was refused: {error}")
        raise


class Deployments:
    """One flow's deployments, one for each area."""

    def __init__(self, of: Flow[..., None], only_latest: bool = False) -> None:
        self._flow = of
        self._only_latest = only_latest
        self._areas: dict[UUID, ServedArea] = {}

    def add(self, served: ServedArea, **options: Any) -> UUID:
        """Create or update an area's deployment, with `options` as Prefect takes them."""
        deployment = RunnerDeployment.from_flow(
            self._flow,
            safe_name(served.name),
            parameters=_places(served),
            entrypoint_type=EntrypointType.MODULE_PATH,
            **options,
        )
        deployment_id = UUID(str(deployment.apply(version_info=_VERSION)))
        self._areas[deployment_id] = served
        return deployment_id

    def run_due(self, client: SyncPrefectClient) -> None:
        """Run what is due, the oldest first."""
        if not self._areas:
            return
        now = datetime.now(UTC)
        due = client.get_scheduled_flow_runs_for_deployments([*self._areas], now)
        due.sort(key=lambda run: run.expected_start_time or now)
        latest = {run.deployment_id: run.id for run in due}
        for run in due:
            if self._only_latest and run.id not in latest.values():
                client.set_flow_run_state(run.id, Cancelled(message="A later run is due."))
            else:
                self._run(client.read_flow_run(run.id))

    def _run(self, run: FlowRun) -> None:
        assert run.deployment_id
        served = self._areas[run.deployment_id]
        # Whoever can start a run may not choose which files it reads and writes.
        run.parameters.update(_places(served))
        state: Any = run_flow(self._flow, run, return_type="state")
        if not state.is_completed():
            log.warning("%s: %s: %s", served.name, self._flow.name, state.message)


def deploy(dispatcher: Dispatcher, forecast_every_s: float) -> list[Deployments]:
    """Set up every area's deployments, and have its forecast read now."""
    snowfall, forecast = Deployments(snowfall_flow), Deployments(forecast_flow, only_latest=True)
    with get_client(sync_client=True) as client:
        for served in dispatcher.areas.values():
            snowfall.add(served, triggers=[_trigger(served)])
            if served.area.forecast:
                deployment_id = forecast.add(served, interval=forecast_every_s)
                client.create_flow_run_from_deployment(deployment_id)
    return [snowfall, forecast]


def settle_killed_runs(dispatcher: Dispatcher) -> None:
    """Prefect shows the runs of a killed process as running for good. Call this before any run."""
    names = [each.name for each in (plan_flow, snowfall_flow, forecast_flow)]
    unfinished = {"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
    ours = [_places(served).items() for served in dispatcher.areas.values()]
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(
            flow_filter=FlowFilter.model_validate({"name": {"any_": names}}),
            flow_run_filter=FlowRunFilter.model_validate(unfinished),
        ):
            if any(all(run.parameters.get(key) == path for key, path in each) for each in ours):
                # A plan's event is still in our own queue. A Prefect event may not have got there.
                state: Any = Scheduled() if run.deployment_id else Crashed(message="It was killed.")
                client.set_flow_run_state(run.id, state, force=True)


def _places(served: ServedArea) -> dict[str, str]:
    return {"home": str(served.home.path), "area_file": str(served.path)}


def _trigger(served: ServedArea) -> DeploymentEventTrigger:
    payload = {"__prefect_kind": "jinja", "template": "{{ event.payload | tojson }}"}
    return DeploymentEventTrigger(
        name=f"{SNOWFALL_EVENT} {safe_name(served.name)}",
        expect={SNOWFALL_EVENT},
        match={"prefect.resource.id": f"snowcore.area.{safe_name(served.name)}"},
        parameters={
            "request": {"__prefect_kind": "json", "value": payload},
            # Prefect would pass a plain template through `tojson`, which refuses a UUID.
            "event_id": {"__prefect_kind": "jinja", "template": "{{ event.id }}"},
        },
    )
