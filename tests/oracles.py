"""Brute force: the true optimum of tiny towns and instances, by trying every walk.

Nothing here comes from the search or from the exact model, so it can judge both.
"""

import heapq
import math
import random
from itertools import combinations, product

import networkx as nx
import numpy as np

from snowcore.problem.instances import Instance
from snowcore.problem.times import default_times
from snowcore.streets.rules import Free
from tests.towns import grid, rule


def tiny_network(seed, *, main=2, count=1, truck=None, local=None, **keys):
    """A random mixed graph of eight streets with turn bans, and `main` sweeps on two of them.

    The depot is in the main network, and compactness has no weight.
    """
    rng = random.Random(seed)
    streets = [rule("main", "primary", sweeps=main), rule(sweeps=1, **(local or {}))]
    keys["objective"] = {"compactness": 0, **keys.get("objective", {})}
    while True:
        town = grid(3, 2, seed=rng.random(), one_way=0.35, dead_ends=1, bans=3)
        depot = town.place(rng.randint(1, 6))
        vehicles = [{"name": "truck", "count": count, "depot": depot, **(truck or {})}]
        network = town.network(streets=streets, vehicles=vehicles, **keys)
        if len(_sweeps(network)) >= 6:
            return network


def _main_states(network):
    return network.main_states(network.usable_turns(network.area.vehicles[0]))


def _sweeps(network):
    """Each sweep in the main network, as the set of arcs that it may be made along."""
    arcs = set(network.turns.arc[_main_states(network)].tolist())
    either = [{2 * s, 2 * s + 1} & arcs for s in np.flatnonzero(network.free).tolist()]
    return [*filter(None, either), *({a} for a in sorted(arcs) for _ in range(network.sides[a]))]


def quickest_tours(network, depot, weight_of=lambda left: 1):
    """The cost of the best round trip from a node for each set of sweeps, a bit mask.

    Each second costs `weight_of` the priorities that still have sweeps left.
    """
    times, turns, truck = default_times(network), network.turns, network.area.vehicles[0]
    sweeps, main, home = _sweeps(network), _main_states(network), network.point_of[depot]
    segment = [min(arcs) >> 1 for arcs in sweeps]
    priority = network.by_rule("priority", 1)[segment].tolist()
    salt_kg = (network.by_rule("salt_kg_per_km", 0) * network.length_m / 1000)[segment].tolist()
    needs = [_earlier_sweeps(network, segment, priority, sweep) for sweep in range(len(sweeps))]
    onward = {-1: [(s, 0) for s in np.flatnonzero(main & (network.tail[turns.arc] == home))]}
    for turn in np.flatnonzero(network.usable_turns(truck) & main[turns.target]):
        step = int(turns.target[turn]), times.turn_s[turns.kind[turn]]
        onward.setdefault(int(turns.source[turn]), []).append(step)

    tours, seen, queue = {0: 0.0}, set(), [(0.0, -1, 0, 0.0)]
    while queue:
        cost, state, made, used_kg = heapq.heappop(queue)
        if (state, made, used_kg) in seen:
            continue
        seen.add((state, made, used_kg))
        weight = weight_of({p for sweep, p in enumerate(priority) if not made >> sweep & 1})
        if state >= 0 and network.head[turns.arc[state]] == home:
            tours.setdefault(made, cost)
            heapq.heappush(queue, (cost + weight * truck.refill_s, state, made, 0.0))
        for target, turn_s in onward[state]:
            arc = turns.arc[target]
            drive_s, plough_s = turn_s + times.drive_s[0, arc], turn_s + times.plough_s[0, arc]
            heapq.heappush(queue, (cost + weight * drive_s, target, made, used_kg))
            for sweep, arcs in enumerate(sweeps):
                if arc in arcs and not made >> sweep & 1 and not needs[sweep] & ~made:
                    now_kg = round(used_kg + salt_kg[sweep], 6) if truck.salt_kg else 0.0
                    if now_kg <= (truck.salt_kg or 0):
                        after = target, made | 1 << sweep, now_kg
                        heapq.heappush(queue, (cost + weight * plough_s, *after))
    return tours


def _earlier_sweeps(network, segment, priority, sweep):
    """The mask of those that a lone vehicle must make before this one."""
    first = segment.index(segment[sweep])
    mask = (first < sweep and network.free[segment[sweep]] == Free.MIDDLE) << first
    if network.area.objective.priorities == "strict":
        mask |= sum(1 << other for other, p in enumerate(priority) if p < priority[sweep])
    return int(mask)


def best_tour(network, depot):
    """The least objective of one vehicle, with priorities and refills at its depot."""
    weights = network.area.objective
    segments = [min(arcs) >> 1 for arcs in _sweeps(network)]
    levels = sorted(set(network.by_rule("priority", 1)[segments].tolist()))
    urgency = {p: weights.priority * weights.priority_falloff**n for n, p in enumerate(levels)}
    counts = weights.priorities != "ignore" and len(levels) > 1
    base = weights.makespan + weights.mean_time + weights.total_time
    tours = quickest_tours(network, depot, lambda left: base + counts * sum(map(urgency.get, left)))
    return tours[2 ** len(segments) - 1]


def every_share(network, depot):
    """The makespan and total time of each way to share the sweeps among like vehicles."""
    tours, count = quickest_tours(network, depot), network.area.vehicles[0].count
    for owners in product(range(count), repeat=len(_sweeps(network)) - 1):
        masks = [0] * count
        for sweep, owner in enumerate((0, *owners)):
            masks[owner] |= 1 << sweep
        times_s = [tours.get(mask, math.inf) for mask in masks]
        yield max(times_s), sum(times_s)


def random_instance(seed, *, required=6, vertices=7, arcs=0.0, capacity=None, dumping_cost=0):
    """A ring with chords, which may be loops, parallel or free. `arcs` is a share of the links."""
    rng, links = np.random.default_rng(seed), max(2 * vertices, required)
    ring = np.arange(1, vertices + 1)
    tail, head = (
        np.r_[end, rng.choice(ring, links - vertices)] for end in (ring, np.roll(ring, 1))
    )
    is_required, cost = rng.permutation(links) < required, rng.integers(0, 30, links)
    return Instance(
        source=f"random-{seed}",
        tail=tail,
        head=head,
        directed=rng.random(links) < arcs,
        required=is_required,
        serve_cost=cost + rng.integers(0, 5, links),
        travel_cost=cost,
        demand=rng.integers(1, 6, links) * is_required * (capacity is not None),
        depot=None if capacity is None else 1,
        capacity=capacity,
        dumping_cost=dumping_cost,
    )


def distances(instance):
    """The cheapest travel between each two vertices."""
    graph = nx.MultiDiGraph()
    links = zip(instance.tail, instance.head, instance.travel_cost, instance.directed, strict=True)
    for a, b, cost, directed in links:
        graph.add_weighted_edges_from([(a, b, cost)] if directed else [(a, b, cost), (b, a, cost)])
    return dict(nx.all_pairs_dijkstra_path_length(graph))


def least_cost(instance):
    """The optimum, by dynamic programming over the sets of links served."""
    travel, links = distances(instance), np.flatnonzero(instance.required).tolist()
    home = instance.depot or instance.tail[links[0]]
    best = {frozenset(): {(home, 0): instance.dumping_cost}}  # by served set, vertex and load
    for served in (frozenset(s) for size in range(len(links)) for s in combinations(links, size)):
        labels = best[served]
        again = min(cost + travel[at][home] for (at, _), cost in labels.items())
        labels.setdefault((home, 0), again + instance.dumping_cost)
        for ((at, load), cost), link in product(labels.items(), set(links) - served):
            a, b, load = instance.tail[link], instance.head[link], load + instance.demand[link]
            for start, end in [(a, b)] if instance.directed[link] else [(a, b), (b, a)]:
                if load <= (instance.capacity or 0):
                    after = best.setdefault(served | {link}, {})
                    total = cost + travel[at][start] + instance.serve_cost[link]
                    after[end, load] = min(total, after.get((end, load), math.inf))
    return min(cost + travel[at][home] for (at, _), cost in best[frozenset(links)].items())
