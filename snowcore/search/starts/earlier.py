"""Start from an earlier plan, which may have been edited, or made for another map or fleet."""

from snowcore.common.arrays import Ints
from snowcore.problem.problem import Problem
from snowcore.problem.resume import ploughed_arcs
from snowcore.schemas.plan import Plan
from snowcore.search.assign import states_for
from snowcore.streets.network import Network


def sweeps_in(network: Network, problem: Problem, plan: Plan) -> list[Ints]:
    """The states that each vehicle ploughs in a plan, whether or not they are still due."""
    routes = {route.vehicle: route for route in plan.routes}
    return [
        states_for(problem, vehicle.kind, ploughed_arcs(network, routes.get(vehicle.name)))
        for vehicle in problem.vehicles
    ]
