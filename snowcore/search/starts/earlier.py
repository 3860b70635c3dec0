"""Start from an earlier plan, which may have been edited, or made for another map or fleet."""

import numpy as np

from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Plan
from snowcore.search.anneal.annealer import Routes
from snowcore.search.tidy import states_for
from snowcore.streets.network import Network


def routes_in(network: Network, problem: Problem, plan: Plan) -> Routes:
    """Each vehicle's sweeps in a plan, whether or not they are still due."""
    steps = {route.vehicle: route.steps for route in plan.routes}
    routes = []
    for vehicle in problem.vehicles:
        sweeps = [step.nodes for step in steps.get(vehicle.name, []) if step.action == "plough"]
        arcs = [arc for nodes in sweeps for arc in network.arcs_along(nodes)]
        routes.append(states_for(problem, vehicle.kind, np.array(arcs, np.int64)))
    return routes
