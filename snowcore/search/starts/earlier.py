"""Start from an earlier plan, which may have been edited, or made for another map or fleet."""

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.problem.changes import ploughed_arcs, still_ahead
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.search.assign import states_for
from snowcore.streets.network import Network


def sweeps_in(network: Network, problem: Problem, plan: Plan) -> list[Ints]:
    """The states that each vehicle ploughs in a plan, whether or not they are still due."""
    routes = {route.vehicle: route for route in plan.routes}
    return [
        states_for(problem, vehicle.kind, ploughed_arcs(network, routes.get(vehicle.name)))
        for vehicle in problem.vehicles
    ]


def sweeps_ahead(network: Network, problem: Problem, plan: Plan, progress: Progress) -> list[Ints]:
    """The states that each vehicle has still to plough in a plan."""
    ahead = still_ahead(network, plan, progress)
    return [
        states_for(problem, vehicle.kind, np.array(ahead[vehicle.name], np.int64))
        for vehicle in problem.vehicles
    ]
