"""What a plan's reader should be told: too few vehicles, missed deadlines, too little work."""

from snowcore.advice.map_notes import map_notes
from snowcore.advice.shortfall import is_short, more_vehicles
from snowcore.common.deadline import Deadline
from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import Plan
from snowcore.search.draft import Draft
from snowcore.streets.network import Network


def advise(
    network: Network, times: TaskTimes, draft: Draft, plan: Plan, deadline: Deadline
) -> tuple[int | None, list[str]]:
    """The vehicles needed, where the fleet is too small, and notes in plain words."""
    needed, notes = _fleet_advice(network, times, draft, deadline)
    for rule in [] if plan.storm else network.area.streets:  # a storm's count from the snow's end
        done_h = plan.summary.priority_done_s.get(rule.priority, 0) / 3600
        if rule.deadline_h and not rule.any_time and done_h > rule.deadline_h:
            notes.append(
                f"Priority {rule.priority} is clear after {done_h:.2f} h, "
                f"which misses its deadline of {rule.deadline_h:g} h."
            )
    for number, vehicle in enumerate(draft.problem.vehicles):
        passes = draft.timetable.of(number)
        if (work_s := passes["pass_s"] @ passes["ploughs"]) < 0.999 * vehicle.least_work_s:
            notes.append(
                f"{vehicle.name} ploughs for {work_s / 3600:.2f} h, "
                f"less than the {vehicle.least_work_s / 3600:.2f} h that it should get."
            )
    notes += map_notes(network, draft.problem.roads)
    return needed, list(dict.fromkeys(notes))


def _fleet_advice(
    network: Network, times: TaskTimes, draft: Draft, deadline: Deadline
) -> tuple[int | None, list[str]]:
    if not is_short(draft):
        return None, []
    fleet, (more, complete) = (
        len(network.area.fleet),
        more_vehicles(network, times, draft, deadline),
    )
    notes = []
    if more:
        notes.append(
            f"The fleet of {fleet} cannot do all the work, so the most urgent streets come first. "
            f"{fleet + more} vehicles would do{'' if complete else ' all that can be done'}."
        )
    if not complete:
        notes.append(
            "Some streets are beyond one vehicle's shift, range or salt, however many there are. "
            "They need longer limits or a nearer depot."
        )
    return fleet + more, notes
