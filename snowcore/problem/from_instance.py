"""Load a benchmark instance into the same problem as a map."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.instances import Instance
from snowcore.problem.neighbours import nearest_segments
from snowcore.problem.problem import Goal, Problem, Vehicle
from snowcore.problem.roads import Roads, Site
from snowcore.problem.tasks import task_table
from snowcore.problem.travel import Travel
from snowcore.problem.work import Work
from snowcore.streets.turns import TurnGraph, plain_turns


def instance_problem(instance: Instance) -> Problem:
    """Link `i` becomes segment `i`, turns are free, and one vehicle refills between the trips."""
    links, required = len(instance.tail), instance.required
    tail = np.column_stack([instance.tail, instance.head]).ravel()
    head = np.column_stack([instance.head, instance.tail]).ravel()
    legal = np.column_stack([np.ones(links, np.bool_), ~instance.directed]).ravel()
    source, target = plain_turns(tail, head, legal)
    roads = Roads(
        tail=tail,
        head=head,
        length_m=np.zeros(2 * links),
        drive_s=np.repeat(instance.travel_cost, 2)[None].astype(np.float64),
        corner=np.ones(tail.max() + 1, np.bool_),
        turns=TurnGraph(np.arange(2 * links), source, target, np.zeros_like(source)),
        turn_s=np.zeros((1, len(source))),
        main=legal[None],
        tick_s=1.0,
    )
    sides = np.column_stack([required & instance.directed, np.zeros(links)]).ravel()
    free = (required & ~instance.directed).astype(np.int64)
    work = Work(sides=sides.astype(np.int64), free=free, ordered=np.zeros(links, np.bool_))
    depot = int(instance.tail[required][0]) if instance.depot is None else instance.depot
    return Problem(
        travel=Travel(roads),
        tasks=task_table(work, salt=instance.demand),
        vehicles=(_vehicle(instance, roads, depot),),
        goal=Goal(vehicle_s=float(instance.dumping_cost)),
        plough_s=np.where(legal, np.repeat(instance.serve_cost, 2), np.inf)[None],
        junction_s=np.zeros(roads.vertices),
        junction_share_s=np.zeros(2 * links),
        xy=_sketch(roads, depot),
        near=nearest_segments(roads, required, 0 * free),
        swept_before=np.zeros(2 * links, np.bool_),
    )


def _vehicle(instance: Instance, roads: Roads, depot: int) -> Vehicle:
    """The dumping cost is paid at each refill, and once as the cost of the vehicle."""
    vehicle = Vehicle(name="vehicle", kind=0, start=Site(depot), end=Site(depot))
    if instance.capacity is None:
        return vehicle
    return replace(
        vehicle,
        hopper=float(instance.capacity),
        refills=tuple(roads.arriving(0, depot).tolist()),
        refill_s=float(instance.dumping_cost),
    )


def _sketch(roads: Roads, depot: int) -> Floats:
    """The files have no coordinates, so the distances from two far corners stand in for them."""
    graph = coo_array((roads.drive_s[0] + 1e-6, (roads.tail, roads.head))).tocsr()

    def reach(vertex: int) -> Floats:
        return np.nan_to_num(dijkstra(graph, indices=vertex), posinf=0)

    first = reach(int(reach(depot).argmax()))
    second = reach(int(np.minimum(first, reach(int(first.argmax()))).argmax()))
    tails: Ints = roads.tail[::2]
    return np.column_stack([first[tails], second[tails]])
