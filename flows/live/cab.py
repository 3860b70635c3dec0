"""What the service does for the cabs: their routes out, their positions and reports in."""

import threading
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from snowcore.flows.common import clock
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.home.cab_links import vehicle_of
from snowcore.flows.live.state import live_of
from snowcore.flows.live.view import View
from snowcore.flows.orders import apply_orders
from snowcore.live.cab_route import cab_route
from snowcore.report.signposts import Signposts
from snowcore.schemas.errors import InputError
from snowcore.schemas.live import Fix
from snowcore.storage.orders import latest_orders
from snowcore.streets.blocks import Spot
from snowcore.streets.stretch import find_stretch

FRESH_S = 5
LATEST_S = 6 * 3600  # a truck that is still out keeps its route so long after the plan's end

Lat = Annotated[float, Field(ge=-90, le=90)]
Lon = Annotated[float, Field(ge=-180, le=180)]


class CabReport(BaseModel):
    """What a cab page has gathered since it last had a signal."""

    model_config = ConfigDict(allow_inf_nan=False)

    fixes: list[tuple[float, Lat, Lon, float]] = Field([], max_length=1000)  # time, and accuracy
    blocked: list[tuple[Lat, Lon]] = Field([], max_length=5)


@dataclass(frozen=True)
class Cab:
    """The vehicle that a link stands for."""

    area: str
    vehicle: str


class Cabs:
    """Every method may block."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._live = live_of(dispatcher)
        self._signposts: dict[str, Signposts] = {}
        # After a re-plan every cab asks at once, and planning and positions need the cores too.
        self._one_at_a_time = threading.Lock()

    def find(self, key: str) -> Cab | None:
        """Whose link this is."""
        for name, served in self._dispatcher.areas.items():
            if vehicle := vehicle_of(self._dispatcher.home, served.area, key):
                return Cab(name, vehicle)
        return None

    def route(self, cab: Cab) -> dict[str, Any]:
        """The vehicle's part of the plan in force, and nothing of the others'."""
        view = self._live.view(cab.area)
        if view is None or not _holds(view, cab.vehicle):
            return {"plan": None, "lines": []}
        with self._one_at_a_time:
            orders = latest_orders(self._dispatcher.home.database, cab.area)
            closed = apply_orders(view.network, orders)[0].closed
            signposts = self._signposts.get(cab.area)
            if signposts is None or signposts.network is not view.network:
                signposts = self._signposts[cab.area] = Signposts(view.network)
            route = cab_route(signposts, view.plan, cab.vehicle, view.start_s, closed)
        return route | {"plan": view.record.plan_id}

    def exchange(self, cab: Cab, report: CabReport) -> dict[str, Any]:
        """Take a report. The answer names the plan in force, and where the vehicle is on it."""
        if report.fixes:
            fixes = [Fix(s, lat, lon, accuracy_m=max(m, 0)) for s, lat, lon, m in report.fixes]
            self._live.take(cab.area, cab.vehicle, fixes)
        view = self._live.view(cab.area, wait=False)
        if view is None or not 0 <= clock.now_s() - view.now_s < FRESH_S:
            view = self._live.view(cab.area)
        for spot in report.blocked:
            self._tell_of_block(cab, Spot(*(round(degrees, 6) for degrees in spot)))
        if view is None or not _holds(view, cab.vehicle):
            return {"nowS": clock.now_s(), "plan": None, "place": None}
        state, place = view.vehicles.get(cab.vehicle), None
        if state and state.seen_s is not None:
            place = {
                "atM": state.along_m,
                "timeS": state.seen_s,
                "lat": state.lat,
                "lon": state.lon,
            }
        return {"nowS": clock.now_s(), "plan": view.record.plan_id, "place": place}

    def _tell_of_block(self, cab: Cab, spot: Spot) -> None:
        """Only the supervisor closes a street: one slip of a glove must not re-route the fleet."""
        view = self._live.view(cab.area)
        try:
            block = find_stretch(view.network, f"around {spot}").text if view else None
        except InputError:
            block = None
        if view is None or block is None:
            return
        text = f"{cab.vehicle} reports a street blocked. To close it and re-plan: close {block}"
        self._live.alert(cab.area, f"blocked {block}", text, {"close": [block]})


def _holds(view: View, vehicle: str) -> bool:
    """The last storm's route must not be taken for tonight's."""
    state = view.vehicles.get(vehicle)
    is_out = state is not None and state.seen_s is not None and not state.finished
    return view.in_force or (is_out and view.now_s < view.record.ends_at.timestamp() + LATEST_S)
