"""How many vehicles? A plan for each size of fleet."""

from collections.abc import Sequence
from dataclasses import replace

from snowcore.planner import make_plan
from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import Milestone, Plan
from snowcore.search.options import Search, Watcher
from snowcore.streets.network import Network


def size_fleet(
    network: Network,
    counts: Sequence[int],
    search: Search,
    *,
    times: TaskTimes | None = None,
    watch: Watcher | None = None,
) -> list[Plan]:
    """A plan for each count of the area's only vehicle type. `search` limits each plan.

    The cost of a vehicle is left out of each search, so that it uses the whole fleet.
    """
    plans: list[Plan] = []

    def watch_one(share: float, milestone: Milestone) -> None:
        if watch:
            watch((len(plans) + share) / len(counts), milestone)

    free = network.area.objective.model_copy(update={"vehicle_s": 0})
    areas = [network.area.with_vehicles(n).model_copy(update={"objective": free}) for n in counts]
    for area in areas:
        plan = make_plan(replace(network, area=area), search, times=times, watch=watch_one)
        plan.summary.objective += network.area.objective.vehicle_s * plan.summary.vehicles
        plans.append(plan)
        if plan.search.interrupted:
            raise KeyboardInterrupt
    return plans
