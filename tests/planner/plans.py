"""Make short, repeatable plans, and read them."""

from snowcore.bounds.attach import FAULT
from snowcore.planner import make_plan
from snowcore.search.options import Search
from snowcore.verify import verify

ITERATIONS = 300


def planned(network, times=None, **search):
    """A plan that the verifier passes, and whose bound was not dropped."""
    plan = make_plan(network, Search(**{"iterations": ITERATIONS, **search}), times=times)
    assert verify(network, plan, times) == []
    assert not [note for note in plan.notes if FAULT in note]
    return plan


def trucks(town, count=1, depot=1, name="truck", **keys):
    """A `[[vehicles]]` table, in a list."""
    return [{"name": name, "count": count, "depot": town.place(depot), **keys}]


def steps(plan, action, vehicle=None):
    """The steps of one kind, route by route."""
    routes = [route for route in plan.routes if vehicle in (None, route.vehicle)]
    return [step for route in routes for step in route.steps if step.action == action]


def cleared(plan, vehicle=None):
    """The names of the streets ploughed."""
    return {step.street for step in steps(plan, "plough", vehicle)}


def runs(plan, size):
    """Every run of so many nodes that is driven."""
    found = set()
    for route in plan.routes:
        nodes = route.steps[0].nodes[:1] + [n for step in route.steps for n in step.nodes[1:]]
        found |= set(zip(*(nodes[start:] for start in range(size)), strict=False))
    return found


def depot_node(plan):
    """Where the first route starts."""
    return plan.routes[0].steps[0].nodes[0]
