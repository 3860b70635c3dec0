"""Everything that an area file can ask for, combined at random. The verifier is the judge."""

import random
from typing import get_args

import pytest

from snowcore.planner import replan
from snowcore.search.options import Search, Start
from snowcore.timetable.clock import progress_by_clock
from snowcore.verify import verify
from tests.planner.plans import planned
from tests.scenarios import local_orders, scenario

ITERATIONS = 100


@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_gets_a_legal_plan_from_any_start(seed):
    town, keys = scenario(seed)
    keys |= local_orders(seed, town, keys) if seed % 2 else {}
    start = random.Random(seed).choice(get_args(Start))
    plan = planned(town.network(**keys), seed=seed, start=start, iterations=ITERATIONS)
    assert plan.routes or plan.unserved


@pytest.mark.parametrize("seed", range(100, 115))
def test_any_mixture_can_be_replanned_twice(seed):
    town, keys = scenario(seed)
    network, rng = town.network(**keys), random.Random(seed)
    plan = planned(network, seed=seed, iterations=ITERATIONS)
    for turn in range(2):
        progress = progress_by_clock(network, plan, rng.uniform(0, 1.05) * plan.summary.makespan_s)
        orders = local_orders(seed + 1000 * turn, town, keys)
        keys |= {key: orders[key] for key in ("down", "closed", "first") if key in orders}
        network = town.network(**keys)
        plan = replan(network, plan, progress, Search(iterations=ITERATIONS, seed=seed))
        assert verify(network, plan) == []


@pytest.mark.parametrize("seed", [451, 525, 570, 736, 759, 782])
def test_the_advised_fleet_does_all_the_work(seed):
    """These limits are tight, with middle sweeps, tandem or salt."""
    town, keys = scenario(seed, most_blocks=2)
    needed = planned(town.network(**keys), seed=seed).summary.vehicles_needed
    assert needed >= keys["vehicles"][0]["count"]
    keys["vehicles"][0]["count"] = needed
    plan = planned(town.network(**keys), seed=seed)
    out_of_reach = any("however many there are" in note for note in plan.notes)
    assert plan.summary.vehicles_needed == (needed if out_of_reach else None)
