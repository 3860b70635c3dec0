"""A benchmark instance's postman tour, by a named method."""

import numpy as np

from snowcore.postman.construct import ce0, ce1, ce2, chinese, ece, suited
from snowcore.postman.graph import PostmanGraph
from snowcore.postman.improve import Shortcuts, improved
from snowcore.postman.join import MOST_EXACT_COST
from snowcore.problem.instances import Instance, Solution
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import suggestion

HEURISTICS = {"ce0": ce0, "ce1": ce1, "ce2": ce2, "ece": ece}
METHODS = ("best", "auto", *HEURISTICS, "chinese")


def postman_tour(instance: Instance, method: str = "best", *, seed: int = 0) -> Solution:
    """One tour over an undirected instance with no capacity.

    `best` runs all four heuristics, and `auto` runs CE0 and the one that suits the instance.
    Where the required links are connected, every method gives the exact `chinese` tour.
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}{suggestion(method, METHODS)}")
    graph = _graph(instance, method)
    if graph.required_parts == 1:
        constructions = [chinese]
    elif method == "chinese":
        raise InputError(
            f"{instance.source}: the method chinese needs connected required links, and these "
            f"form {graph.required_parts} parts; use best"
        )
    elif method == "best":
        constructions = list(HEURISTICS.values())
    elif method == "auto":
        # The traits only tell which is likely to win, and CE0 costs least to try.
        constructions = [ce0, HEURISTICS[suited(graph)]]
    else:
        constructions = [HEURISTICS[method]]
    shortcuts = Shortcuts(graph)
    tours = [improved(shortcuts, c(graph), np.random.default_rng(seed)) for c in constructions]
    travel, served = min(tours, key=lambda tour: tour[0])
    if instance.depot is not None:
        served = np.roll(served, -int(served.argmax()))[1:]
    at = np.column_stack([graph.tail, graph.head]).ravel()
    trip = list(zip(at[served].tolist(), at[served ^ 1].tolist(), strict=True))
    fixed = int(instance.serve_cost[instance.required].sum()) + instance.dumping_cost
    proven = graph.cost.max() <= MOST_EXACT_COST
    bound = fixed + int(graph.cost @ chinese(graph)) if proven else None
    return Solution(fixed + travel, [trip], bound)


def _graph(instance: Instance, method: str) -> PostmanGraph:
    """A depot becomes a free required loop, the last link."""
    overloaded = instance.capacity is not None and instance.demand.sum() > instance.capacity
    if overloaded or instance.directed.any():
        raise InputError(
            f"{instance.source}: the method {method} makes one trip on undirected links, and "
            f"this file {'needs several trips' if overloaded else 'has arcs'}; use engine"
        )
    if instance.depot is None:
        return PostmanGraph(instance.tail, instance.head, instance.travel_cost, instance.required)
    return PostmanGraph(
        np.append(instance.tail, instance.depot),
        np.append(instance.head, instance.depot),
        np.append(instance.travel_cost, 0),
        np.append(instance.required, True),
    )
