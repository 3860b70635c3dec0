"""Where a vehicle with no depot begins and ends its round."""

from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Ints, Records
from snowcore.problem.problem import Problem
from snowcore.problem.roads import Site


def anchored(problem: Problem, beats: list[Ints], left: Records | None = None) -> Problem:
    """Move each such vehicle to its beat of segments, unless it stands by its most urgent ones.

    A round makes no turn where it closes, so a dead end is best: that spares turning round.
    Vehicles with no beat spread out along the tasks that are `left`.
    """
    roads, vehicles = problem.roads, list(problem.vehicles)
    if not any(vehicle.roams for vehicle in vehicles):
        return problem
    streets = np.bincount(roads.head)
    beats, idle = list(beats), [number for number, beat in enumerate(beats) if not len(beat)]
    if idle and left is not None:
        shares = np.array_split(np.unique(left["segment"]), len(idle))
        for number, share in zip(idle, shares, strict=True):
            beats[number] = share[:1]
    for number, (vehicle, beat) in enumerate(zip(vehicles, beats, strict=True)):
        if not (vehicle.roams and len(beat)):
            continue
        if problem.goal.ranked:
            beat = beat[problem.rank[beat] == problem.rank[beat].min()]
        arcs = np.column_stack([2 * beat, 2 * beat + 1]).ravel()
        ends = roads.tail[arcs[roads.main_arcs[vehicle.kind, arcs]]]
        ends = ends[roads.corner[ends]]
        dead_ends = ends[streets[ends] == 1]
        best = dead_ends if len(dead_ends) and not problem.goal.ranked else ends
        if len(best) and vehicle.start.vertex not in ends:
            site = Site(int(best[0]))
            vehicles[number] = replace(vehicle, start=site, end=site)
    return replace(problem, vehicles=tuple(vehicles))
