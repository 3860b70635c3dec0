"""What is going wrong with a plan, and what a re-plan could do about it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from snowcore.common.units import Units, duration
from snowcore.flows.live.view import View
from snowcore.flows.live.words import priority_title, time_of_day
from snowcore.live.follower import VehicleState
from snowcore.live.standing import PriorityState

LEAST_LEFT_OUT_M = 30.0  # of a street; less is within the noise of positions
BURST_WAIT_S = 120.0  # for fixes that a phone has held back, before a street counts as left out
STREETS_NAMED = 4


class Alert(NamedTuple):
    """`keys` name the troubles that it tells of. `offer` holds keys of an `EventRequest`."""

    keys: tuple[str, ...]
    text: str
    offer: dict[str, list[str]] | None = None
    passing: bool = False  # once it has passed, it is told anew if it comes again


def troubles(view: View) -> list[Alert]:
    """None for a plan whose storm is over, and none of a vehicle that sends no positions."""
    if not (view.in_force and view.is_tracked):
        return []
    alerts = [alert for state in view.vehicles.values() for alert in _of_vehicle(view, state)]
    return alerts + [alert for state in view.priorities if (alert := _late(view, state))]


def _of_vehicle(view: View, state: VehicleState) -> Iterator[Alert]:
    name, limits = state.vehicle, view.network.area.live
    if state.seen_s is None or state.late_s is None:
        return
    if left_out := _left_out(view, state):
        yield left_out
    if state.finished or not view.ahead[view.fleet.rows[name]].any():
        return
    # A phone may be switched off for a rest in the yard, until it is time to leave.
    spot = view.fleet.courses[name].spot(state.along_m, reach_m=200 if state.in_yard else 40)
    due_s = max(state.seen_s, view.start_s + spot.latest_s) if spot.rests else state.seen_s
    if view.now_s - due_s >= 60 * limits.silent_min:
        kind, what = "silent", f"has sent no position since {time_of_day(view, state.seen_s)}"
    elif state.stood_s >= 60 * limits.still_min:
        kind, what = "still", f"has stood still for {duration(state.stood_s)} longer than planned"
    else:
        return
    leg = view.fleet.courses[name].leg_at(state.along_m)
    street = view.network.name[view.fleet.courses[name].legs["arc"][leg] >> 1]
    place = f"on {street}" if street and state.on_route else f"at {state.lat:.5f},{state.lon:.5f}"
    text = f"{name} {what}, {'in the yard' if state.in_yard else place}. {_without(view, name)}"
    yield Alert((f"{kind} {name}",), text, {"down": [name]}, passing=True)


def _without(view: View, name: str) -> str:
    rows, others = view.fleet.rows[name], len(view.fleet.rows) - 1
    left_m = view.fleet.sweep_m[rows][view.ahead[rows]].sum()
    left = f"It has {Units(view.network.area.units).length(left_m)} left to plough"
    if not others:
        return f"{left}, and no other vehicle is out."
    end = time_of_day(view, view.evenly_shared_s(view.ahead, others))
    return f"{left}. If it is out, say `{name} is down`: the others could end all by about {end}."


def _left_out(view: View, state: VehicleState) -> Alert | None:
    rows, names = view.fleet.rows[state.vehicle], view.network.name
    end_s = np.where(view.made[rows], view.made_s[rows, 1], np.inf)
    passed_s = np.minimum.accumulate(end_s[::-1])[::-1] + view.start_s
    is_old = np.minimum(passed_s, state.seen_s or 0) <= view.now_s - BURST_WAIT_S
    # The next lap makes up for an interim pass, so only the latest hour's are worth telling.
    matters = ~view.fleet.sweeps["interim"][rows] | (passed_s > view.now_s - 3600)
    streets: dict[str, float] = {}
    for row in rows.start + np.flatnonzero(view.left_out[rows] & is_old & matters):
        street = names[view.fleet.sweeps["arc"][row] >> 1] or "an unnamed street"
        streets[street] = streets.get(street, 0) + view.fleet.sweep_m[row]
    missed = [street for street, length_m in streets.items() if length_m >= LEAST_LEFT_OUT_M]
    if not missed:
        return None
    more = f" and {len(missed) - STREETS_NAMED} more" if len(missed) > STREETS_NAMED else ""
    length = Units(view.network.area.units).length(sum(streets.values()))
    text = (
        f"{state.vehicle} has gone on without being seen to clear all of "
        f"{', '.join(missed[::-1][:STREETS_NAMED])}{more}. "
        f"Say `replan` to put these {length} back on a route."
    )
    return Alert(tuple(f"left out {state.vehicle} {street}" for street in missed), text, {})


def _late(view: View, state: PriorityState) -> Alert | None:
    if state.expected_s is None or state.planned_s is None:
        return None
    late_s = state.expected_s - state.planned_s
    if late_s < 60 * view.network.area.live.late_min:
        return None
    urgent = view.ahead & (view.fleet.sweeps["priority"] <= state.priority)
    gain_s = min(late_s, state.expected_s - view.evenly_shared_s(urgent, len(view.fleet.rows)))
    text = (
        f"{priority_title(state)} should end at {time_of_day(view, state.expected_s)}, "
        f"{duration(late_s)} later than planned. "
    )
    if gain_s < 300:
        return Alert((f"late {state.priority}",), f"{text}A re-plan would gain little.")
    offer = f"Say `replan` to share out the work anew, which could gain up to {duration(gain_s)}."
    return Alert((f"late {state.priority}",), text + offer, {})
