"""Load a benchmark instance into the same problem as a map."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.instances import Instance
from snowcore.problem.neighbours import nearest_segments
from snowcore.problem.problem import Goal, Problem, Vehicle, Work
from snowcore.problem.roads import Roads, Site
from snowcore.problem.travel import Travel
from snowcore.streets.turns import TurnGraph, plain_turns


def instance_problem(instance: Instance) -> Problem:
    """Link `i` becomes segment `i`, turns are free, and each trip is a vehicle of its own."""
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
    none, no = np.full(links, -1), np.zeros(links, np.bool_)
    depot = int(instance.tail[required][0]) if instance.depot is None else instance.depot
    return Problem(
        travel=Travel(roads),
        work=Work(
            sides=sides.astype(np.int64),
            free=(required & ~instance.directed).astype(np.int64),
            ordered=no,
        ),
        vehicles=_trips(instance, Site(depot)),
        goal=Goal(vehicle_s=float(instance.dumping_cost), any_trips=instance.capacity is not None),
        plough_s=np.where(legal, np.repeat(instance.serve_cost, 2), np.inf)[None],
        junction_s=np.zeros(roads.vertices),
        junction_share_s=np.zeros(2 * links),
        xy=_sketch(roads, depot),
        near=nearest_segments(roads, required),
        salt=instance.demand.astype(np.float64),
        rank=np.zeros(links, np.int64),
        any_time=no,
        tandem=no,
        pin=none,
        home=none,
        swept_before=np.zeros(2 * links, np.bool_),
    )


def _trips(instance: Instance, depot: Site) -> tuple[Vehicle, ...]:
    """One tour, or so many trips that the best plan fits: no two of its trips fit one hopper."""
    hopper = math.inf if instance.capacity is None else float(instance.capacity)
    count = math.ceil(2 * instance.demand[instance.required].sum() / hopper) + 1
    return tuple(
        Vehicle(name=f"trip-{number + 1}", kind=0, start=depot, end=depot, hopper=hopper)
        for number in range(count)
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
