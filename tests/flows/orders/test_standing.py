import random
from itertools import permutations

import numpy as np
import pytest

from snowcore.flows.orders import apply_orders, in_sequence
from snowcore.schemas.event import Order
from snowcore.streets.select import named
from tests.towns import comb

SIDES = ["Oak", "Elm", "Ash", "Yew"]
TOWN = comb(*SIDES)
# Each subject, with the western nodes of its pieces of Main Street.
SUBJECTS = {"Main Street": {1, 2, 3, 4, 5}} | {
    f"Main Street between {SIDES[a]} and {SIDES[b]}": set(range(min(a, b) + 2, max(a, b) + 2))
    for a, b in permutations(range(4), 2)
}


@pytest.mark.parametrize("seed", range(10))
def test_on_each_piece_of_street_the_last_order_holds(seed):
    """The store keeps only the last word on each subject, and that is enough."""
    rng = random.Random(seed)
    in_file = rng.choice(list(SUBJECTS))
    network, wanted, latest = TOWN.network(closed=[in_file.lower()]), SUBJECTS[in_file], {}
    for _ in range(12):
        verb, subject = rng.choice(["close", "open"]), rng.choice(list(SUBJECTS))
        wanted = wanted | SUBJECTS[subject] if verb == "close" else wanted - SUBJECTS[subject]
        standing = [order for order in latest.values() if order.verb == "close"]
        for order in in_sequence(network, [Order(verb=verb, subject=subject)], standing):
            latest.pop(order.subject, None)
            latest[order.subject] = order
        area, notes = apply_orders(network, list(latest.values()))
        closed = np.flatnonzero(named(network, area.closed, "closed"))
        assert {min(network.nodes(2 * segment)) for segment in closed} == wanted
        assert (bool(area.closed), notes) == (bool(wanted), [])


def test_orders_overrule_the_files_lists_however_it_spells_them():
    network = TOWN.network(closed=["main st", "Oak"], vehicles=[{"name": "truck", "count": 2}])
    given = {"open": "Main Street", "first": "Elm", "down": "truck-2"}
    area, _ = apply_orders(network, [Order(verb=verb, subject=given[verb]) for verb in given])
    assert (area.closed, area.first, area.down) == (["Oak"], ["Elm"], ["truck-2"])


def test_a_block_whose_cross_street_has_gone_is_passed_over_with_the_cause():
    order = Order(verb="close", subject="Main Street between Oak and Birch")
    area, (note,) = apply_orders(TOWN.network(), [order])
    assert area.closed == []
    assert "passed over: no street named 'Birch' meets Main Street" in note
