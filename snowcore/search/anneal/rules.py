"""Where a sweep may go: pins, middle sweeps before their sides, tandem, and strict priorities."""

from typing import NamedTuple

from snowcore.common.arrays import inline, step
from snowcore.search.anneal.workspace import Workspace


class Allowed(NamedTuple):
    """What a visit's other sweeps leave open. Bit 0 of a mask is along the street, 1 against."""

    visit: int
    route: int  # the only route that may have it, or -1
    first_key: int  # of the visit's earliest sweep
    early: int  # the directions allowed before that sweep
    late: int  # and after it


@step
def allowed_for(space: Workspace, visit: int) -> Allowed:
    """What is open to one more sweep of a visit. One vehicle makes a middle sweep and its sides."""
    street = space.visits[visit]
    along = against = first_way = 0
    route = street.reassigned_to if street.reassigned_in == space.settings[0].batch else street.pin
    first_key = 1 << 62
    for sweep in range(street.first, street.first + street.count):
        node = space.nodes[sweep]
        if node.route >= 0:
            way = space.arc[node.state] & 1
            along, against = along + 1 - way, against + way
            if street.ordered:
                route = node.route
                if node.key < first_key:
                    first_key, first_way = node.key, way
    spare = street.free > 0 and along <= street.along and against <= street.against
    early = late = int(spare or along < street.along) | int(spare or against < street.against) << 1
    if street.ordered and along + against:
        # The first pass is the middle sweep, so it must go the way that has a pass to spare.
        early, room = 3 * spare, int(along < street.along + 1 - first_way)
        late = room | int(against < street.against + first_way) << 1
    return Allowed(visit, route, first_key, early, late)


@inline
def is_movable(space: Workspace, node: int) -> bool:
    """Whether a node is a sweep that no tandem partner counts on."""
    return node < space.settings[0].sweeps and not space.visits[space.nodes[node].visit].tandem


@inline
def _keeps_convoy(space: Workspace, visit: int, before: int) -> bool:
    """A team's sweeps come before other work of their rank, so that partners seldom wait."""
    sweeps, nodes, rank = space.settings[0].sweeps, space.nodes, space.visits[visit].rank
    after = nodes[before].after
    if after >= sweeps or is_movable(space, after):
        return True
    if rank >= space.visits[nodes[after].visit].rank:
        return False
    is_inside = before < sweeps and not is_movable(space, before)
    return not is_inside or space.visits[nodes[before].visit].rank <= rank


@inline
def _keeps_ranks(space: Workspace, visit: int, before: int) -> bool:
    now, nodes, street = space.settings[0], space.nodes, space.visits[visit]
    for rank in range(street.rank):
        if (
            nodes[space.finishes[nodes[before].route * now.ranks + rank].node].key
            > nodes[before].key
        ):
            return False
    while before < now.sweeps and not space.visits[nodes[before].visit].timed:
        before = nodes[before].before
    return before >= now.sweeps or space.visits[nodes[before].visit].rank <= street.rank


@inline
def in_order(space: Workspace, visit: int, before: int) -> bool:
    """Whether a sweep may follow a node, given tandem and strict priorities."""
    now = space.settings[0]
    if now.has_tandem and not _keeps_convoy(space, visit, before):
        return False
    return not (now.strict and space.visits[visit].timed) or _keeps_ranks(space, visit, before)
