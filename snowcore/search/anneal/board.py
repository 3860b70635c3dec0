"""The arrays on which the annealing kernels work."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records
from snowcore.common.rng import Rng
from snowcore.problem.legs import Frontier, Graph

UNSERVED = -1
KEY_BITS = 28


def _record(whole: str, real: str = "") -> np.dtype:
    fields = [(name, np.int64) for name in whole.split()]
    return np.dtype([*fields, *((name, np.float64) for name in real.split())], align=True)


# Routes are rings of nodes. The first nodes are the sweeps; then comes one for each vehicle, which
# stands for its start and end. `state` is the state ploughed, or for a vehicle -1 less its site
# row. `leg` leads to the node and `service` is the sweep itself. `via` is the leg by way of a
# refill, or -1 until needed. `key` rises along the route, and is about the time, shifted up.
NODE = _record("before after route state leg service via key")

# A street's sweeps are the nodes `first` to `first + count - 1`. They are interchangeable: which
# is the middle sweep, and which goes which way, follows from where they stand. Only `heir`
# may take the street during the batch of insertions numbered `handed_in`.
STREET = _record(
    "first count along against free ordered rank timed locked pin home heir handed_in",
    "salt x y skip_cost",
)

# `extra_` is what refills add, and `offset` what the timetable found the search to have missed.
ROUTE = _record("count ticks metres work extra_ticks extra_metres", "salt")
VEHICLE = _record(
    "kind first_refill end_refill",
    "refill_ticks hopper hopper_used shift range least_work most_work offset x y",
)

# By route and rank: the last sweep of the rank (or the vehicle's node), and when that ends.
FINISH = _record("node", "ticks")

# By rank, and last for the whole route: its finishing time's weight, deadline and soft maximum.
RANK = _record("", "weight deadline level")

# By route: what a sweep would cost there, worked out once for each insertion.
OFFER = _record("stamp", "base slope pressure refills")

SETTINGS = _record(
    "sweeps ranks ranked strict limited refills soft_hopper neighbours try_ends "
    "stamp batch touched touched_routes changed lifted",
    "total vehicle spread change excess late overload softness "
    "ruin string whole_streets cycles ends overload_step placing cost best_cost",
)


class Board(NamedTuple):
    """Everything that the kernels read and write. `settings` has one record."""

    settings: Records
    nodes: Records
    routes: Records
    finishes: Records
    streets: Records
    vehicles: Records
    ranks: Records
    segment: Ints  # by sweep
    mine: Ints  # the sweeps that may be moved
    near: Ints
    states_at: Ints  # by arc, into `states`
    states: Ints
    arc: Ints  # by state
    service: Ints  # by type and state; NO_LEG where it cannot be ploughed
    share: Ints  # by arc: the ticks of `service` that are junction work

    graphs: Graph
    front: Frontier
    memory: Ints
    outbound: Ints  # by site row and state
    inbound: Ints
    idle: Ints  # by site row: the leg of a route with no sweep
    refill_state: Ints  # by refill row
    to_refill: Ints  # by refill row and state
    from_refill: Ints

    # What a rejected move is undone from, and what differs from the best routes.
    touched: Ints
    touched_at: Ints
    saved_nodes: Records
    touched_routes: Ints
    route_touched_at: Ints
    saved_routes: Records
    saved_finishes: Records
    changed: Ints
    is_changed: Ints
    best_nodes: Records

    rng: Rng
    lifted: Ints  # sweeps waiting to be placed
    sort_keys: Floats
    offers: Records
    tried_at: Ints  # by node
    chain: Ints  # work arrays of the refill search and the choice of directions
    chain_cost: Floats
