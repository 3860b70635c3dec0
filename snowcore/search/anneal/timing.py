"""A route's waiting and lateness, from the durations of its pieces.

Where no task has a release or due time, durations simply add up, and the routes' sums are all.
"""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS
from snowcore.search.anneal.segments import NEVER, Duration, departure, joined, sweep_duration
from snowcore.search.anneal.workspace import Workspace

_THROUGH, _ONWARD = 0, 1  # the columns of `durations`


@inline
def _stored(space: Workspace, node: int, column: int) -> Duration:
    kept = space.durations[node, column]
    return Duration(kept.ticks, kept.late, kept.earliest, kept.latest)


@inline
def _store(space: Workspace, node: int, column: int, duration: Duration) -> None:
    kept = space.durations[node, column]
    kept.ticks, kept.late, kept.earliest, kept.latest = duration


@inline
def _sweep(space: Workspace, visit: int, service: int) -> Duration:
    return sweep_duration(
        service >> METRE_BITS, space.visits[visit].release, space.visits[visit].due
    )


@step
def retime(space: Workspace, route: int) -> None:
    """Store the durations before and after each node, and the waits that follow from them."""
    now, nodes, sums = space.settings[0], space.nodes, space.routes[route]
    depot = nodes[now.sweeps + route]
    node, duration = depot, Duration(0, 0, 0, NEVER)
    for _ in range(sums.count):
        _store(space, node.id, _ONWARD, duration)
        drive, node = node.leg >> METRE_BITS, nodes[node.before]
        duration = joined(_sweep(space, node.visit, node.service), drive, duration)
    _store(space, node.id, _ONWARD, duration)
    whole = joined(departure(), node.leg >> METRE_BITS, duration)
    sums.wait, sums.late = whole.ticks - sums.ticks, whole.late
    node, duration = depot, departure()
    for _ in range(sums.count):
        _store(space, node.id, _THROUGH, duration)
        node = nodes[node.after]
        duration = joined(duration, node.leg >> METRE_BITS, _sweep(space, node.visit, node.service))
    _store(space, node.id, _THROUGH, duration)
    for rank in range(now.ranks):
        finish = space.finishes[route * now.ranks + rank]
        finish.wait = space.durations[finish.node, _THROUGH].ticks - finish.ticks
    space.vehicles[route].is_timed = True


@step
def timed_with(
    space: Workspace, visit: int, before: int, there: int, service: int, onward: int
) -> tuple[int, int, int]:
    """With a sweep after a node: when the sweep ends, and the route's ticks and lateness."""
    sweep = _sweep(space, visit, service)
    through = joined(_stored(space, before, _THROUGH), there >> METRE_BITS, sweep)
    whole = joined(
        through, onward >> METRE_BITS, _stored(space, space.nodes[before].after, _ONWARD)
    )
    return through.ticks - space.durations[before, _THROUGH].ticks, whole.ticks, whole.late
