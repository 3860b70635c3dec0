"""Choose the directions of single sweeps in a row all at once, by dynamic programming.

It is Vidal's (2017) method, kept to the stretches that a move has changed.
"""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import NO_LEG
from snowcore.search.anneal.distances import leg_between, service_of
from snowcore.search.anneal.links import turn_round
from snowcore.search.anneal.workspace import Workspace

_REACH = 4  # unchanged sweeps looked at beyond a change: more finds little, and takes time


@inline
def _may_turn(space: Workspace, node: int) -> bool:
    now, here = space.settings[0], space.nodes[node]
    if node >= now.sweeps or here.route < 0 or here.tried_in == now.stamp:
        return False
    street, kind = space.visits[here.visit], space.vehicles[here.route].kind
    is_single = street.free == street.count
    return is_single and service_of(space, kind, here.visit, space.arc[here.state] ^ 1) < NO_LEG


@step
def _reach(space: Workspace, node: int, kept: int, turned: int, goal: int) -> tuple[int, int]:
    """The best way to a state of a node, and 1 if that has the sweep before it turned round."""
    here = space.nodes[node]
    origin = space.nodes[here.before].state
    if goal == here.state:
        kept += here.leg
    else:
        kept += leg_between(space, here.route, origin, goal, here.refills)
    if turned < kept:
        turned += leg_between(space, here.route, space.arc[origin] ^ 1, goal, here.refills)
    return (turned, 1) if turned < kept else (kept, 0)


@inline
def _choose_from(space: Workspace, first: int) -> None:
    """`kept` and `turned` are the least times through a sweep, as it is and the other way."""
    now, nodes, came = space.settings[0], space.nodes, space.scratch
    kind = space.vehicles[nodes[first].route].kind
    node, kept, turned, count, unchanged = nodes[first], 0, 1 << 60, 0, -_REACH
    while _may_turn(space, node.id) and unchanged < _REACH:
        unchanged = 0 if node.saved_in == now.move else unchanged + 1
        other = space.arc[node.state] ^ 1
        to_kept, after_kept = _reach(space, node.id, kept, turned, node.state)
        to_turned, after_turned = _reach(space, node.id, kept, turned, other)
        kept, turned = (
            to_kept + node.service,
            to_turned + service_of(space, kind, node.visit, other),
        )
        came[count].choice, node.tried_in = after_kept | after_turned << 1, now.stamp
        node, count = nodes[node.after], count + 1
    way = _reach(space, node.id, kept, turned, node.state)[1]
    for place in range(count - 1, -1, -1):
        node = nodes[node.before]
        if way:
            turn_round(space, node.id)
        way = came[place].choice >> way & 1


@step
def choose_directions(space: Workspace) -> None:
    """Turn round the sweeps near this move's changes that are better made the other way."""
    now = space.settings[0]
    now.stamp += 1
    for place in range(now.saved_nodes):
        first = space.saved_nodes[place].id
        if _may_turn(space, first):
            unchanged = 0
            while unchanged < _REACH and _may_turn(space, space.nodes[first].before):
                first = space.nodes[first].before
                unchanged = 0 if space.nodes[first].saved_in == now.move else unchanged + 1
            _choose_from(space, first)
