"""Small storms, and short plans of them."""

from datetime import UTC, datetime

from snowcore.bounds.attach import FAULT
from snowcore.planner import plan_storm, replan
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.options import Search
from snowcore.timetable.clock import progress_by_clock
from snowcore.verify import verify

START = datetime(2027, 1, 9, 18, tzinfo=UTC)
SEARCH = Search(iterations=1500)


def snow(*hours_cm):
    return Snowfall(starts_at=START, hours_cm=hours_cm)


def _checked(network, plan):
    assert verify(network, plan) == []
    assert not [note for note in plan.notes if FAULT in note]
    return plan


def stormed(network, snowfall, search=SEARCH, **keys):
    """A plan that the verifier passes, and whose bound was not dropped."""
    return _checked(network, plan_storm(network, snowfall, search, **keys))


def replanned(network, previous, at_s, search=SEARCH, **keys):
    progress = progress_by_clock(network, previous, at_s)
    return _checked(network, replan(network, previous, progress, search, **keys))


def interim(plan, vehicle=None):
    routes = [route for route in plan.routes if vehicle in (None, route.vehicle)]
    return [step for route in routes for step in route.steps if step.interim]


def last_sweeps(plan):
    return [s for route in plan.routes for s in route.steps if s.sweep and not s.interim]
