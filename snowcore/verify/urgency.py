"""A plan that cannot do everything must spend its vehicles on the most urgent streets.

A fault needs proof: a stretch of one route that clears only lesser streets, and a legal detour in
its place that clears a whole urgent street within every limit. All other work keeps its time, so
no other vehicle is disturbed. Where there is doubt, there is no fault.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.progress import Position
from snowcore.streets.rules import Free
from snowcore.verify.detours import Detour, Detours
from snowcore.verify.faults import Fault
from snowcore.verify.replay import Replay
from snowcore.verify.sweeps import sweeps_left
from snowcore.verify.timing import Clock

# More of either finds more faults, and each costs a few shortest-path searches.
MOST_STRETCHES = 8  # the longest
MOST_STREETS = 2  # for each stretch, the nearest
PLAINLY = 0.9  # a detour fits in this share of the room, so that a search's near miss is no fault


@dataclass(frozen=True)
class LesserWork:
    """The moves from `first` up to `last`, of which no sweep is of priority `level` or above."""

    route: int
    level: int
    first: int
    last: int
    lesser_s: float  # spent on ploughing


def urgency_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    """At most one fault for each vehicle."""
    survey, network = replay.survey, replay.network
    if replay.plan.summary.vehicles_needed is None or network.area.objective.priorities == "ignore":
        return
    left = sweeps_left(replay)
    wanting = np.zeros(network.segments, np.bool_)
    wanting[list(left)] = True
    wanting &= ~survey.any_time & ~network.by_rule("tandem", False)
    spare = {
        level: _spare_moves(replay, clock, level)
        for level in np.unique(survey.priority[wanting]).tolist()
    }
    stretches = [each for level in spare for each in _stretches(replay, clock, level, spare[level])]
    faulted = set()
    for stretch in sorted(stretches, key=lambda each: -each.lesser_s)[:MOST_STRETCHES]:
        if stretch.route in faulted:
            continue
        streets = np.flatnonzero(wanting & (survey.priority == stretch.level))
        found = _street_instead(replay, clock, stretch, spare[stretch.level], streets, left)
        if found is not None:
            faulted.add(stretch.route)
            move = stretch.first + int(replay.ploughs[stretch.first :].argmax())
            yield replay.fault(
                "urgency",
                replay.step[move],
                f"ploughs {survey.describe(replay.link[move])}, of priority "
                f"{survey.priority[replay.segment[move]]}, but could instead clear "
                f"{survey.describe(survey.last_link[left[found][0][0]])}, "
                f"of priority {stretch.level}, which is left",
            )


def _spare_moves(replay: Replay, clock: Clock, level: int) -> Flags:
    """By move: whether nothing urgent, and no other vehicle, depends on it."""
    survey, network, ploughs = replay.survey, replay.network, replay.ploughs
    lesser = (survey.priority > level) & ~survey.any_time & (survey.keeper < 0)
    sweeper = np.unique(np.column_stack([replay.segment, replay.route])[ploughs], axis=0)
    lesser &= np.bincount(sweeper[:, 0], minlength=network.segments) == 1
    lesser[survey.segment[replay.done("single", "middle", "side") > 0]] = False
    for kind in np.unique(replay.kinds).tolist():  # to lift the blade must not take longer
        slower = clock.arc_s(kind, ploughing=False) > clock.arc_s(kind, ploughing=True)
        lesser &= ~(slower[::2] | slower[1::2])
    spare = ~ploughs | lesser[replay.segment]

    # A stop that is still needed keeps the move that leads to it.
    streets = _streets_at(replay, spare)
    still_due = (streets > 2) | ((streets == 1) & (network.degree == 1))
    needed = (replay.action == "refill") | ((replay.action == "junction") & still_due[replay.point])
    before = np.searchsorted(replay.step, np.flatnonzero(needed)) - 1
    spare[before[before >= 0]] = False
    for route in np.flatnonzero(np.diff(replay.first_move)).tolist():
        first, last = replay.first_move[route : route + 2]
        if replay.position(route) or network.degree[survey.tail[replay.link[first]]] == 2:
            spare[[first, last - 1]] = False  # it may not be free to set out in another direction
    return spare


def _streets_at(replay: Replay, spare: Flags) -> Ints:
    """By point: the streets there that are swept, once the spare moves plough no more."""
    swept = replay.done("single", "middle", "side") > 0
    swept[replay.link[replay.ploughs & ~spare]] = True
    either_way = np.repeat(swept[::2] | swept[1::2], 2)
    return np.bincount(replay.survey.head[either_way], minlength=len(replay.network.degree))


def _stretches(replay: Replay, clock: Clock, level: int, spare: Flags) -> Iterator[LesserWork]:
    survey = replay.survey
    begins_arc = replay.link == survey.last_link[replay.arc ^ 1] ^ 1
    ends_arc = replay.link == survey.last_link[replay.arc]
    strict = replay.network.area.objective.priorities == "strict"
    ranked = replay.ploughs & ~survey.any_time[replay.segment]
    lesser = ranked & (survey.priority[replay.segment] > level)
    for route, (start, end) in enumerate(
        zip(replay.first_move, replay.first_move[1:], strict=False)
    ):
        edges = start + np.flatnonzero(np.diff(spare[start:end], prepend=False, append=False))
        for begin, finish in edges.reshape(-1, 2).tolist():
            first = begin + int(begins_arc[begin:finish].argmax())
            last = finish - int(ends_arc[begin:finish][::-1].argmax())
            if not (begins_arc[first] and ends_arc[last - 1] and lesser[first:last].any()):
                continue
            if not (strict and lesser[start:first].any()):
                ploughed_s = clock.street_s[first:last] @ lesser[first:last]
                yield LesserWork(route, level, first, last, float(ploughed_s))


def _street_instead(
    replay: Replay,
    clock: Clock,
    stretch: LesserWork,
    spare: Flags,
    streets: Ints,
    left: dict[int, list[tuple[int, ...]]],
) -> int | None:
    """One of these segments that the vehicle could clear in place of the stretch."""
    survey, network, kind = replay.survey, replay.network, replay.kinds[stretch.route]
    vehicle = network.area.vehicles[kind]
    if vehicle.min_work_h:
        return None
    room = _room(replay, clock, stretch, spare)
    streets = streets[_may_take(replay, clock, stretch, spare)[streets]]
    count = np.array([len(left[street]) for street in streets.tolist()])
    plough_s = clock.arc_s(kind, ploughing=True).reshape(-1, 2).max(axis=1)[streets] * count
    salt_kg = (survey.salt_kg_per_m * network.length_m)[streets] * count
    streets = streets[(plough_s <= room.work_s) & (salt_kg <= room.salt_kg)]
    if not len(streets):
        return None
    detours = Detours(replay, clock, stretch.route, stretch.first, stretch.last, room.time_s)
    tasks = network.area.junctions
    junctions_s = 2 * max(tasks.crossing_s, tasks.turning_space_s)
    for street in detours.nearest(streets)[:MOST_STREETS].tolist():
        detour: Detour | None = detours.through(left[street])
        if detour and detour.time_s + junctions_s <= room.time_s and detour.length_m <= room.way_m:
            return street
    return None


@dataclass(frozen=True)
class Room:
    """What a detour may use."""

    time_s: float
    way_m: float
    work_s: float
    salt_kg: float


def _room(replay: Replay, clock: Clock, stretch: LesserWork, spare: Flags) -> Room:
    route, first, last = stretch.route, stretch.first, stretch.last
    vehicle = replay.network.area.vehicles[replay.kinds[route]]
    used = replay.position(route) or Position(nodes=[0, 0])
    own = replay.route == route
    kept = own & replay.ploughs & ~spare

    def rest(limit: float | None, unit: float, spent: float | Floats) -> float:
        return float(limit * unit - spent) if limit else np.inf

    if last == replay.first_move[route + 1]:
        until_s = rest(vehicle.shift_h, 3600, used.worked_s)
    else:
        until_s = clock.leaves_s[last]
    load = np.cumsum(replay.action == "refill")
    same_load = load[replay.step] == load[replay.step[first]]
    refilled = (replay.action == "refill")[replay.first_step[route] : replay.step[first]].any()
    salt_kg = replay.salt_kg[kept & same_load].sum() + used.salt_used_kg * (not refilled)
    elsewhere_m = replay.length_m[own].sum() - replay.length_m[first:last].sum()
    return Room(
        time_s=PLAINLY * (until_s - _begins_s(clock, stretch)),
        way_m=PLAINLY * rest(vehicle.max_km, 1000, used.driven_m + elsewhere_m),
        work_s=PLAINLY * rest(vehicle.max_work_h, 3600, used.ploughed_s + clock.street_s @ kept),
        salt_kg=PLAINLY * rest(vehicle.salt_kg, 1, salt_kg),
    )


def _begins_s(clock: Clock, stretch: LesserWork) -> float:
    return float(clock.leaves_s[stretch.first] - clock.turn_s[stretch.first])


def _may_take(replay: Replay, clock: Clock, stretch: LesserWork, spare: Flags) -> Flags:
    """By segment: whether the vehicle could clear it then, with no help from another."""
    survey, network, kind = replay.survey, replay.network, replay.kinds[stretch.route]
    name = replay.plan.routes[stretch.route].vehicle
    own_pin = np.array([*(pin.vehicle == name for pin in network.area.pins), True])
    may = survey.served[kind] & ~survey.excluded & own_pin[survey.keeper]
    later = replay.ploughs & ~spare & (clock.arrives_s > _begins_s(clock, stretch))
    may[replay.segment[later & (network.free[replay.segment] == Free.MIDDLE)]] = False
    # One more street may make a crossing due, which whoever arrives there last would have to clear.
    tasked = (network.degree > 2) & (network.area.junctions.crossing_s > 0)
    awaited = np.zeros_like(tasked)
    awaited[survey.head[replay.link[later]]] = True
    awaited &= tasked & (_streets_at(replay, spare) < 3)
    return may & ~awaited[network.head[::2]] & ~awaited[network.head[1::2]]
