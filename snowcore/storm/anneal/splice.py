"""Write a lap anew, with some passes taken out and a string of others put in."""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES, NO_LEG
from snowcore.storm.anneal.trial import edit, remove_lap
from snowcore.storm.anneal.workspace import NONE, Workspace, leg_between


@inline
def service_of(space: Workspace, number: int, state: int) -> int:
    """A vehicle's pass along a state as a leg; `NO_LEG` if that is no lane that it may plough."""
    kind, lane = space.vehicles[number].kind, space.lane_of[space.arc[state]]
    if lane == NONE or not space.main[kind, state]:
        return NO_LEG
    is_open = space.lanes[lane].pin == NONE or space.lanes[lane].pin == number
    return space.service[kind, space.arc[state]] if is_open else NO_LEG


@step
def _append(space: Workspace, number: int, first: int, state: int) -> None:
    now = space.settings[0]
    new, service = space.pool[now.free], service_of(space, number, state)
    new.state, new.lane, new.task, new.skip = state, space.lane_of[space.arc[state]], NONE, 1
    new.begin = new.begin_m = new.salt_before = 0
    if now.free > first:
        before = space.pool[now.free - 1]
        leg = leg_between(space, number, before.state, state)
        new.begin, new.begin_m = before.end + (leg >> METRE_BITS), before.end_m + (leg & METRES)
        new.salt_before = before.salt_after
    new.end, new.end_m = new.begin + (service >> METRE_BITS), new.begin_m + (service & METRES)
    new.salt_after = new.salt_before + space.lanes[new.lane].salt
    now.failed |= service >= NO_LEG
    now.free += 1


@step
def _append_run(space: Workspace, number: int, first: int, begin: int, end: int) -> None:
    """Passes that follow each other in the pool keep their legs."""
    if begin >= end:
        return
    now, source = space.settings[0], space.pool[begin]
    _append(space, number, first, source.state)
    copy = space.pool[now.free - 1]
    ticks, metres, salt = (
        copy.end - source.end,
        copy.end_m - source.end_m,
        copy.salt_after - source.salt_after,
    )
    for place in range(begin + 1, end):
        space.pool[now.free] = space.pool[place]
        new = space.pool[now.free]
        new.begin, new.end = new.begin + ticks, new.end + ticks
        new.begin_m, new.end_m = new.begin_m + metres, new.end_m + metres
        new.salt_before, new.salt_after = new.salt_before + salt, new.salt_after + salt
        now.free += 1


@step
def splice(space: Workspace, number: int, slot: int, kept: int, dropped: int, added: int) -> None:
    """After a lap's first `kept` passes, drop some and add the first so many of the string."""
    edit(space, number)
    now, lap = space.settings[0], space.tried_laps[number, slot]
    first = now.free
    if first + lap.end - lap.first + added >= len(space.pool):
        now.failed = True
        return
    _append_run(space, number, first, lap.first, lap.first + kept)
    for place in range(added):
        _append(space, number, first, space.string[place].state)
        if space.lanes[space.string[place].lane].pin != NONE:
            lap.owner = number
    _append_run(space, number, first, lap.first + kept + dropped, lap.end)
    lap.first, lap.end = first, now.free
    if lap.first == lap.end:
        remove_lap(space, number, slot)
