"""Everything that an area file can ask for, in random storms. The verifier is the judge."""

import random

import pytest

from snowcore.search.options import Search
from tests.scenarios import local_orders, scenario
from tests.storm.storms import replanned, snow, stormed


def storm_scenario(seed):
    town, keys = scenario(seed)
    keys |= local_orders(seed, town, keys) if seed % 2 else {}
    rng = random.Random(f"storm {seed}")
    for each in keys["streets"]:
        if rng.random() < 0.85:
            each |= {"max_cm": rng.choice([0.1, 1, 3]), "within_h": rng.choice([0, 0.5, 2])}
    for each in keys["vehicles"]:
        each["rest_h"] = rng.choice([0, 0.25, 2, 8])
    keys["storm"] = {"leave_cm": rng.choice([0, 1, 1, 3])}
    return town, keys, rng


def any_snow(rng):
    return snow(*(rng.choice([0, 0.3, 1, 2.5]) for _ in range(rng.randint(1, 10))))


@pytest.mark.parametrize("seed", range(16))
def test_any_mixture_gets_a_legal_storm_plan_and_can_be_replanned_twice(seed):
    town, keys, rng = storm_scenario(seed)
    search, snowfall = Search(iterations=100, seed=seed), any_snow(rng)
    plan = stormed(town.network(**keys), snowfall, search, not_before_s=rng.choice([0, 0, 5000]))
    assert plan.routes or plan.unserved
    for turn in range(2):
        orders = local_orders(seed + 1000 * turn, town, keys)
        keys |= {key: orders[key] for key in ("down", "closed", "first") if key in orders}
        at_s = rng.choice([rng.uniform(0, 1.05), rng.uniform(0.9, 1)]) * plan.summary.makespan_s
        snowfall = rng.choice([None, any_snow(rng)])
        plan = replanned(town.network(**keys), plan, at_s, search, snowfall=snowfall)
