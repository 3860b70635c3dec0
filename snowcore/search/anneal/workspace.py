"""The arrays on which the annealing kernels work. Times are in ticks, and salt in grams."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Ints, Records
from snowcore.common.rng import Rng
from snowcore.problem.legs import Frontier, Graph

UNSERVED = -1
KEY_BITS = 28

# Which trip a sweep joins: that of the node before it, that of the node after it, or a new one.
TRIP_BEFORE, TRIP_AFTER, OWN_TRIP = range(3)


def _record(whole: str, real: str = "") -> np.dtype:
    fields = [(name, np.int64) for name in whole.split()]
    return np.dtype([*fields, *((name, np.float64) for name in real.split())], align=True)


# Routes are rings of nodes. The first nodes are the sweeps; then comes one for each vehicle, which
# stands for its start and end. `state` is the state ploughed, or for a vehicle -1 less its site
# row. `leg` leads to the node, by way of a refill if `refills` is set, and `service` is the sweep
# itself. `key` rises along the route, and is about the time at which the sweep ends, shifted up.
NODE = _record("id saved_in tried_in before after route trip visit state refills leg service key")

# A trip is the sweeps between two refills. One that is not in use has no route.
TRIP = _record("id saved_in route first count salt")

# A route's sums. `worth` is the fines that it saves, and `placing` what its beat's shape costs.
ROUTE = _record(
    "id saved_in count ticks wait late metres work salt trips overload worth", "placing"
)

# By route and rank: the last sweep of the rank (or the vehicle's node), and when that ends.
# `offset` is what the timetable found the search to have missed.
FINISH = _record("id saved_in node ticks wait", "offset slope")

# A visit's sweeps are the nodes `first` to `first + count - 1`. They are interchangeable: which
# is the middle sweep, and which goes which way, follows from where they stand. Only the vehicle
# `reassigned_to` may take them during the batch of insertions numbered `reassigned_in`.
VISIT = _record(
    "segment first count along against free ordered rank timed tandem pin previous salt "
    "release due fine remoteness reassigned_to reassigned_in",
    "x y",
)

# `base` and `slope` price a sweep on this vehicle, for the insertion numbered `quoted_in`.
VEHICLE = _record(
    "kind can_refill refill_ticks hopper hopper_used is_timed quoted_in",
    "shift range least_work most_work offset x y base slope",
)

# By rank, and last for the whole route. `level` is the soft maximum of the finishing times.
RANK = _record("", "weight deadline level next_level")

# By node: the durations from the route's start through the node, and from the node to the end.
DURATION = _record("ticks late earliest latest")

LIFTED = _record("sweep", "key")
SCRATCH = _record("node earlier queue choice salt", "cost")

SETTINGS = _record(
    "sweeps ranks strict has_tandem limited has_windows has_refills filling neighbours try_ends "
    "move stamp batch lifted changed trips saved_nodes saved_trips saved_routes saved_finishes "
    "fines best_first",
    "total vehicle spread change excess late overload overload_step softness cost best_cost "
    "ruin string whole_streets same_trip big_first ends cycles swaps splits",
)


class Workspace(NamedTuple):
    """Everything that the kernels read and write. `settings` has one record."""

    settings: Records
    nodes: Records
    trips: Records
    routes: Records
    finishes: Records
    visits: Records
    vehicles: Records
    ranks: Records
    durations: Records

    movable: Ints  # the sweeps that are not in tandem
    near: Ints  # by segment
    sweeps_at: Ints  # by segment: its first node
    states_at: Ints  # by arc, into `states`
    states: Ints
    arc: Ints  # by state
    main: Flags  # by type and state
    service: Ints  # by type, visit and direction; NO_LEG where it cannot be ploughed
    junction_ticks: Ints  # by visit: the part of `service` that is not ploughing

    graphs: Graph
    frontier: Frontier
    memory: Ints
    outbound: Ints  # by site row and state
    inbound: Ints
    idle: Ints  # by site row: the leg of a route with no sweep
    to_refill: Ints  # by type, state and refill site
    from_refill: Ints
    start_to_refill: Ints  # by site row and refill site

    # What a rejected move is undone from, and the nodes that differ from the best routes.
    saved_nodes: Records
    saved_trips: Records
    saved_routes: Records
    saved_finishes: Records
    changed: Ints
    best_nodes: Records

    rng: Rng
    lifted: Records  # sweeps waiting to be placed
    scratch: Records
