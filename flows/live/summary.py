"""How an area stands, as JSON: in figures for programs, and in words for the supervisor's page."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.common.units import Units
from snowcore.flows.live.state import Live
from snowcore.flows.live.troubles import Alert
from snowcore.flows.live.view import View
from snowcore.flows.live.words import finish_words, percent, priority_title, vehicle_words
from snowcore.live.follower import VehicleState


def progress_summary(live: Live, area: str) -> dict[str, Any]:
    """The answer of `/areas/NAME/progress`."""
    view = live.view(area)
    return {
        "plan_id": view and view.record.plan_id,
        "ploughed_km": round(view.ploughed_km, 3) if view else 0,
        "planned_km": round(view.planned_km, 3) if view else 0,
        "vehicles": [_vehicle(state) for state in view.vehicles.values()] if view else [],
        "priorities": [
            {
                "priority": each.priority,
                "done_km": round(each.done_km, 3),
                "planned_km": round(each.planned_km, 3),
                "planned_end": _date(each.planned_s),
                "expected_end": _date(each.expected_s),
            }
            for each in (view.priorities if view else [])
        ],
        "alerts": [alert.text for alert in live.alerts[area].standing(view)],
        "devices": live.device_lines(),
    }


def page_summary(view: View, alerts: list[Alert]) -> dict[str, Any]:
    """What the page draws of a plan. Lanes are by arc, and their times in minutes from now."""
    lanes, length = view.lanes, Units(view.network.area.units).length
    done, planned = length(1000 * view.ploughed_km), length(1000 * view.planned_km)
    return {
        "headline": f"{done} of {planned} ploughed"
        if view.is_tracked
        else "No positions have come under this plan, so the map goes by the timetable.",
        "priorities": [
            {"name": priority_title(p), "percent": percent(p), "words": finish_words(view, p)}
            for p in view.priorities
        ],
        "vehicles": {
            name: {
                "lat": each.lat,
                "lon": each.lon,
                "words": vehicle_words(view, each),
                "troubled": any(alert.offer == {"down": [name]} for alert in alerts),
            }
            for name, each in view.vehicles.items()
        },
        "lanes": {
            "state": (lanes.state + ord("0")).astype(np.uint8).tobytes().decode(),
            "agoMin": _minutes(view.now_s - lanes.cleared_s),
            "nextMin": _minutes(lanes.next_s - view.now_s),
        },
    }


def _vehicle(state: VehicleState) -> dict[str, Any]:
    return {
        "vehicle": state.vehicle,
        "late_s": None if state.late_s is None else round(state.late_s),
        "seen_at": _date(state.seen_s),
        "lat": state.lat and round(state.lat, 6),
        "lon": state.lon and round(state.lon, 6),
        "on_route": state.on_route,
        "finished": state.finished,
    }


def _minutes(seconds: Floats) -> list[int]:
    """-1 where there is no such time."""
    return np.nan_to_num(np.maximum(seconds, 0) // 60, nan=-1).astype(np.int64).tolist()


def _date(time_s: float | None) -> str | None:
    return None if time_s is None else datetime.fromtimestamp(round(time_s), UTC).isoformat()
