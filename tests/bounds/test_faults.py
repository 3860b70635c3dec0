"""Cases that once had false bounds, and what becomes of a plan whose bound is at fault."""

from dataclasses import replace

import pytest

from snowcore.bounds import attach, fleet
from snowcore.bounds.fleet import Relaxed
from snowcore.planner import make_plan
from snowcore.problem.times import default_times
from snowcore.schemas.plan import LowerBound
from snowcore.search.options import Search
from snowcore.verify import verify
from tests.planner.plans import planned
from tests.towns import Town, crossroads, way


def road(pieces, piece_m):
    nodes = {node: (0, node * piece_m) for node in range(1, pieces + 2)}
    return Town(nodes, [way(*nodes)])


def trucks(town, **keys):
    return town.network(vehicles=[{"name": "truck", "depot": town.place(1), **keys}])


@pytest.mark.parametrize("learned", [False, True])
def test_ploughing_may_be_quicker_than_driving(learned):
    network = trucks(road(6, 1000), plough_kmh=15 if learned else 36)
    times = default_times(network)
    if learned:
        times = replace(times, plough_s=times.plough_s * 15 / 36, learned=True)
    summary = planned(network, times).summary
    assert summary.makespan_s == pytest.approx(1200 + 45, abs=1)
    assert summary.lower_bound.makespan_s == pytest.approx(summary.makespan_s, abs=1)


def test_six_trucks_share_one_long_road():
    """To the end and back takes 1,125 s, and each of the 12 km ploughed adds 270 s."""
    summary = planned(trucks(road(6, 1000), count=6, plough_kmh=10, drive_kmh=40)).summary
    assert summary.makespan_s <= 1125 + 3 * 270 + 1  # four trucks cost less than six
    assert 1125 - 1 <= summary.lower_bound.makespan_s <= 1125 + 2 * 270


def test_a_street_is_cut_where_a_speed_limit_begins_to_bind():
    town = road(3, 100)
    town.ways = [way(1, 2, maxspeed=70), way(2, 3, maxspeed=50), way(3, 4, maxspeed=20)]
    assert sorted(trucks(town).length_m) == pytest.approx([100, 200], abs=0.1)


def _fail(*_, **__):
    raise ArithmeticError("no solution")


@pytest.mark.parametrize(
    ("module", "name", "stand_in", "kept"),
    [
        (attach, "lower_bound", _fail, False),
        (fleet.BoundJob, "_solve", lambda _: Relaxed(driven_s=1e6), False),
        (fleet.BoundJob, "_solve", _fail, True),
    ],
)
def test_a_bound_at_fault_costs_no_plan(monkeypatch, module, name, stand_in, kept):
    monkeypatch.setattr(module, name, stand_in)
    network = trucks(crossroads(), count=2)
    plan = make_plan(network, Search(iterations=50))
    assert verify(network, plan) == []
    assert (plan.summary.lower_bound != LowerBound()) == kept
    assert sum(attach.FAULT in note for note in plan.notes) == 1
