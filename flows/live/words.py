"""A plan's progress in sentences."""

from datetime import datetime
from zoneinfo import ZoneInfo

from snowcore.common.units import Units, duration
from snowcore.flows.live.view import View
from snowcore.live.follower import VehicleState
from snowcore.live.standing import PriorityState
from snowcore.report.finishes import priority_name

ON_TIME_S = 120.0
MOST_VEHICLES = 8  # in a message


def progress_lines(view: View) -> list[str]:
    """For chat. Of a large fleet, the vehicles that are farthest behind."""
    length = Units(view.network.area.units).length
    done, planned = length(1000 * view.ploughed_km), length(1000 * view.planned_km)
    lines = [f"By the positions, {done} of this plan's {planned} are ploughed."]
    lines += [
        f"{priority_title(each)}: {percent(each)} % done; {finish_words(view, each)}."
        for each in view.priorities
    ]
    states = sorted(view.vehicles.values(), key=lambda state: -(state.late_s or 0))
    lines += [f"{each.vehicle}: {vehicle_words(view, each)}." for each in states[:MOST_VEHICLES]]
    if len(states) > MOST_VEHICLES:
        lines.append(f"The supervisor's page has the other {len(states) - MOST_VEHICLES}.")
    return lines


def priority_title(state: PriorityState) -> str:
    """Such as `Priority 1`."""
    name = priority_name(state.priority)
    return name[:1].upper() + name[1:]


def percent(state: PriorityState) -> int:
    """Rounded down, so that 100 means all."""
    return int(100 * state.done_km / max(state.planned_km, 1e-9) + 1e-6)


def finish_words(view: View, state: PriorityState) -> str:
    """When a priority should be done."""
    if state.expected_s is None:
        return "finished" if percent(state) == 100 else "the rest was not seen cleared"
    expected, early, late, planned = (
        time_of_day(view, time_s or 0)
        for time_s in (state.expected_s, state.early_s, state.late_s, state.planned_s)
    )
    if not view.is_tracked:
        return f"planned to end at {planned}"
    spread = f" ({early} to {late})" if early != late else ""
    return f"should end at {expected}{spread}, planned for {planned}"


def vehicle_words(view: View, state: VehicleState) -> str:
    """How a vehicle is doing."""
    if state.seen_s is None:
        return "no position yet"
    if state.late_s is None:
        doing = "has no route"
    elif state.finished:
        doing = "finished"
    elif abs(state.late_s) < ON_TIME_S:
        doing = "on time"
    else:
        doing = f"{duration(abs(state.late_s))} {'behind' if state.late_s > 0 else 'ahead'}"
    if state.in_yard:
        doing += ", in the yard"
    elif not (state.on_route or state.finished or state.late_s is None):
        doing += ", off its route"
    if view.now_s - state.seen_s >= ON_TIME_S:
        doing += f", last heard at {time_of_day(view, state.seen_s)}"
    return doing


def time_of_day(view: View, time_s: float) -> str:
    """In the area's time zone, and with the day if that might be mistaken."""
    moment = datetime.fromtimestamp(time_s + 30, ZoneInfo(view.network.area.timezone))
    return f"{moment:%H:%M}" if abs(time_s - view.now_s) < 12 * 3600 else f"{moment:%a %H:%M}"
