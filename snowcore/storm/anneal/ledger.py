"""When each lane is passed, what its overdue snow costs, and how to take a change back."""

from snowcore.common.arrays import inline, step
from snowcore.storm.anneal.workspace import CELL_BITS, NEVER, Workspace


@inline
def lane_cost(space: Workspace, number: int) -> float:
    """A pass ends the wait of the lane that was cleared `width` passes before."""
    lane, late, cells = space.lanes[number], 0, space.overdue.shape[1]
    for place in range(lane.first + lane.width, lane.first + lane.count):
        cell = space.times[place - lane.width] - space.settings[0].table_from >> CELL_BITS
        late += max(
            space.times[place] - space.overdue[lane.standard, min(max(cell, 0), cells - 1)], 0
        )
    return lane.weight * late


@inline
def _enter(space: Workspace, number: int, time: int) -> None:
    lane = space.lanes[number]
    place = lane.first + lane.count
    while place > lane.first + lane.width and space.times[place - 1] > time:
        space.times[place] = space.times[place - 1]
        place -= 1
    space.times[place] = time
    lane.count += 1


@inline
def _strike(space: Workspace, number: int, time: int) -> None:
    lane = space.lanes[number]
    lane.count -= 1
    for place in range(lane.first + lane.width, lane.first + lane.count):
        if space.times[place] >= time:
            space.times[place] = space.times[place + 1]


@step
def change_if(space: Workspace, number: int, dropped: int, added: int) -> float:
    """The change in a lane's cost with one pass fewer and one more. Either time may be `NEVER`."""
    if number < 0 or space.lanes[number].count == space.lanes[number].room:
        return 0.0
    if dropped != NEVER:
        _strike(space, number, dropped)
    if added != NEVER:
        _enter(space, number, added)
    cost = lane_cost(space, number)
    if added != NEVER:
        _strike(space, number, added)
    if dropped != NEVER:
        _enter(space, number, dropped)
    return cost - space.lanes[number].cost


@inline
def _touch(space: Workspace, number: int) -> None:
    now, lane = space.settings[0], space.lanes[number]
    if lane.stamp != now.move:
        saved = space.saved[now.touched]
        saved.lane, saved.count, saved.cost, lane.stamp = number, lane.count, lane.cost, now.move
        now.touched += 1
        for place in range(lane.first, lane.first + lane.count):
            space.saved_times[place] = space.times[place]


@step
def book(space: Workspace, first: int, end: int, offset: int, adds: bool) -> None:
    """Enter or strike some of the pool's passes, each at its `end` plus the offset."""
    while first < end:
        each = space.pool[first]
        first += each.skip
        if each.lane < 0:
            continue
        _touch(space, each.lane)
        if not adds:
            _strike(space, each.lane, each.end + offset)
        elif space.lanes[each.lane].count < space.lanes[each.lane].room:
            _enter(space, each.lane, each.end + offset)
        else:
            space.settings[0].failed = True


@step
def reprice(space: Workspace) -> float:
    """Price the lanes that were touched, and give the change."""
    change = 0.0
    for place in range(space.settings[0].touched):
        saved = space.saved[place]
        space.lanes[saved.lane].cost = lane_cost(space, saved.lane)
        change += space.lanes[saved.lane].cost - saved.cost
    return change


@step
def restore(space: Workspace) -> None:
    """Put the lanes that were touched back as they were."""
    for entry in range(space.settings[0].touched):
        saved = space.saved[entry]
        lane = space.lanes[saved.lane]
        lane.count, lane.cost = saved.count, saved.cost
        for place in range(lane.first, lane.first + lane.count):
            space.times[place] = space.saved_times[place]
