"""Benchmark instances: rural postman and capacitated arc routing on plain graphs."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from snowcore.common.arrays import Flags, Ints
from snowcore.common.text import MEGABYTE, read_text
from snowcore.schemas.errors import InputError

MOST_LINKS = 50_000
MOST_VERTICES = 100_000
MOST_AMOUNT = 10**9

Trip = list[tuple[int, int]]

# The Valencia files are in Spanish, and the mixed ones in English.
_ENGLISH = {
    "VERTICES": "NODES",
    "CAPACIDAD": "CAPACITY",
    "DEPOSITO": "DEPOT",
    "ARISTAS_REQ": "REQ_EDGES",
    "ARISTAS_NOREQ": "NOREQ_EDGES",
    "LISTA_ARISTAS_REQ": "LIST_REQ_EDGES",
    "LISTA_ARISTAS_NOREQ": "LIST_NOREQ_EDGES",
}
_LISTS = ("REQ_EDGES", "NOREQ_EDGES", "REQ_ARCS", "NOREQ_ARCS")
_NUMBERS = (*_LISTS, "NODES", "CAPACITY", "DEPOT", "DUMPING_COST")
_LINK = re.compile(
    r"\(\s*(?P<tail>\S+?)\s*,\s*(?P<head>\S+?)\s*\)\s*"
    r"(coste?\s+(?P<cost>\S+)(\s+(?P<back>\d\S*))?"
    r"|serv_cost\s+(?P<serve>\S+)\s+trav_cost\s+(?P<travel>\S+))"
    r"(\s+demanda?\s+(?P<demand>\S+))?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Instance:
    """Links between the file's own vertex numbers. A link that is not `directed` runs both ways.

    With no `depot`, the answer is one closed tour, which may start anywhere.
    """

    source: str
    tail: Ints
    head: Ints
    directed: Flags
    required: Flags
    serve_cost: Ints
    travel_cost: Ints
    demand: Ints
    depot: int | None = None
    capacity: int | None = None
    dumping_cost: int = 0  # paid once for each trip

    def travel_graph(self) -> csr_array:
        """The cheapest travel from each vertex to each neighbour, for SciPy's `csgraph`."""
        size = int(max(self.tail.max(), self.head.max(), self.depot or 0)) + 1
        both = ~self.directed
        tail, head = np.r_[self.tail, self.head[both]], np.r_[self.head, self.tail[both]]
        cost = np.r_[self.travel_cost, self.travel_cost[both]].astype(np.float64)
        by_cost = np.argsort(cost)
        kept = by_cost[np.unique((tail * size + head)[by_cost], return_index=True)[1]]
        return csr_array((cost[kept], (tail[kept], head[kept])), shape=(size, size))


@dataclass(frozen=True)
class Solution:
    """For each trip, the required links in order, each as served."""

    cost: int
    routes: list[Trip]
    lower_bound: int | None = None
    notes: tuple[str, ...] = ()  # such as that the start gave way to another


def read_instance(path: str | Path) -> Instance:
    """Read a rural postman, CARP or mixed CARP file in the Valencia formats."""
    source = str(path)
    numbers: dict[str, int] = {}
    lists: dict[str, list[tuple[int, ...]]] = {}
    current = None
    for number, line in enumerate(read_text(path, most_bytes=20 * MEGABYTE).split("\n"), start=1):
        place, line = f"{source}: line {number}", line.strip()
        word, colon, value = line.partition(":")
        key = "_".join(word.upper().replace("É", "E").replace("Ó", "O").split())
        key = _ENGLISH.get(key, key)
        if line.startswith("(") and current:
            lists[current].append(_link(line, place, numbers, current.startswith("REQ")))
        elif key.startswith("LIST_") and key[5:] in _LISTS:
            current = key[5:]
            lists.setdefault(current, [])
        elif colon and key in _NUMBERS:
            most = {"NODES": MOST_VERTICES, **dict.fromkeys(_LISTS, MOST_LINKS)}
            amount = _whole(value.strip(), f"{place}: {word.strip()}", most.get(key, MOST_AMOUNT))
            if numbers.setdefault(key, amount) != amount:
                raise InputError(f"{place}: {word.strip()} was {numbers[key]} further up")
        elif current and not colon and line and key != "END" and not line.startswith("#"):
            raise InputError(f"{place}: expected a link such as (1, 2) coste 5, not {line[:40]!r}")
    instance = _instance(source, numbers, lists)
    _require_solvable(instance)
    return instance


def _whole(text: str, place: str, most: int = MOST_AMOUNT) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,18})(\.0?)?", text)):
        raise InputError(f"{place}: {text[:20]!r} is not a whole number of 0 or more")
    if int(found[1]) > most:
        raise InputError(f"{place}: {found[1]} is past the limit of {most:,}")
    return int(found[1])


def _link(line: str, place: str, numbers: dict[str, int], required: bool) -> tuple[int, ...]:
    """A link's tail, head, cost to serve, cost to travel, and demand."""
    if len(line) > 500 or not (found := _LINK.fullmatch(line)):
        raise InputError(
            f"{place}: expected (1, 2) coste 5 demanda 3, or (1, 2) serv_cost 8 trav_cost 5 "
            f"demand 3, not {line[:60]!r}"
        )
    read = {key: _whole(text, place) for key, text in found.groupdict().items() if text}
    vertices = numbers.get("NODES", MOST_VERTICES)
    if (highest := max(read["tail"], read["head"])) > vertices:
        raise InputError(f"{place}: vertex {highest} is past the last, which is {vertices}")
    serve, travel = (read.get(key, read.get("cost", 0)) for key in ("serve", "travel"))
    if read.get("back", travel) != travel:
        raise InputError(f"{place}: the two directions' costs differ; list them as two arcs")
    if required and "CAPACITY" in numbers and "demand" not in read:
        raise InputError(f"{place}: a required link needs a demand, as there is a capacity")
    return read["tail"], read["head"], serve, travel, read.get("demand", 0) if required else 0


def _instance(
    source: str, numbers: dict[str, int], lists: dict[str, list[tuple[int, ...]]]
) -> Instance:
    if not (lists.get("REQ_EDGES") or lists.get("REQ_ARCS")):
        raise InputError(
            f"{source}: no required links; they follow a line LISTA_ARISTAS_REQ, LIST_REQ_EDGES "
            "or LIST_REQ_ARCS"
        )
    for key in _LISTS:
        if numbers.get(key, listed := len(lists.get(key, []))) != listed:
            kind = key.lower().replace("noreq_", "other ").replace("req_", "required ")
            raise InputError(f"{source}: the header has {numbers[key]} {kind}, the list {listed}")
    kinds = [key for key, links in lists.items() for _ in links]
    if len(kinds) > MOST_LINKS:
        raise InputError(f"{source}: {len(kinds):,} links are past the limit of {MOST_LINKS:,}")
    columns = np.array([link for links in lists.values() for link in links], np.int64).T.copy()
    return Instance(
        source=source,
        tail=columns[0],
        head=columns[1],
        directed=np.array([key.endswith("ARCS") for key in kinds]),
        required=np.array([key.startswith("REQ") for key in kinds]),
        serve_cost=columns[2],
        travel_cost=columns[3],
        demand=columns[4],
        depot=numbers.get("DEPOT"),
        capacity=numbers.get("CAPACITY"),
        dumping_cost=numbers.get("DUMPING_COST", 0),
    )


def _require_solvable(instance: Instance) -> None:
    source, depot, tail, head = instance.source, instance.depot, instance.tail, instance.head
    if depot is not None and depot not in tail and depot not in head:
        raise InputError(f"{source}: the depot, vertex {depot}, is on no link")
    if instance.capacity is None:
        if instance.demand.any():
            raise InputError(f"{source}: links have demands, but no line gives the capacity")
    elif depot is None:
        raise InputError(f"{source}: there is a capacity, but no line gives the depot")
    elif instance.demand[link := instance.demand.argmax()] > instance.capacity:
        raise InputError(
            f"{source}: link ({tail[link]}, {head[link]}) has a demand of "
            f"{instance.demand[link]}, above the capacity of {instance.capacity}"
        )
    _, part = connected_components(instance.travel_graph(), connection="strong")
    home = tail[instance.required][0] if depot is None else depot
    apart = instance.required & ((part[tail] != part[home]) | (part[head] != part[home]))
    if apart[link := apart.argmax()]:
        raise InputError(
            f"{source}: the graph is disconnected: no round trip from vertex {home} serves "
            f"the required link ({tail[link]}, {head[link]})"
        )


def cost_of(instance: Instance, routes: list[Trip]) -> int:
    """The cost of serving these trips, joined by shortest paths; `ValueError` if they are illegal.

    It shares nothing with any search, so that it can judge them.
    """
    trips = [[(int(a), int(b)) for a, b in trip] for trip in routes if trip]
    if instance.depot is None and len(trips) > 1:
        raise ValueError(f"with no depot there is one tour, not {len(trips)}")
    _require_coverage(instance, trips)
    _require_room(instance, trips)
    hops = defaultdict(list)
    for trip in trips:
        home = trip[0][0] if instance.depot is None else instance.depot
        for (_, end), (start, _) in pairwise([(home, home), *trip, (home, home)]):
            if end != start:
                hops[end].append(start)
    graph = instance.travel_graph()
    travel = sum(dijkstra(graph, indices=end)[starts].sum() for end, starts in hops.items())
    if np.isinf(travel):
        raise ValueError("no path leads from one served link to the next")
    serving = instance.serve_cost[instance.required].sum()
    return int(serving + travel + instance.dumping_cost * len(trips))


def _required_links(instance: Instance) -> list[tuple[int, int, bool, int]]:
    columns = instance.tail, instance.head, instance.directed, instance.demand
    return list(zip(*(column[instance.required].tolist() for column in columns), strict=True))


def _require_coverage(instance: Instance, trips: list[Trip]) -> None:
    links, served = _required_links(instance), [pair for trip in trips for pair in trip]
    due = Counter((min(a, b), max(a, b)) for a, b, _, _ in links)
    made = Counter((min(pair), max(pair)) for pair in served)
    if wrong := (due - made) + (made - due):
        pair = min(wrong)
        raise ValueError(f"link {pair} is served {made[pair]} times, not {due[pair]}")
    if backwards := Counter((a, b) for a, b, directed, _ in links if directed) - Counter(served):
        raise ValueError(f"arc {min(backwards)} is served against its direction")


def _require_room(instance: Instance, trips: list[Trip]) -> None:
    """A pair of vertices may stand for any of its parallel links, so some reading must fit."""
    if instance.capacity is None:
        return
    links, fitting = _required_links(instance), defaultdict(list)
    for link, (a, b, directed, _) in enumerate(links):
        for pair in {(a, b)} if directed else {(a, b), (b, a)}:
            fitting[pair].append(link)
    served = [(number, pair) for number, trip in enumerate(trips) for pair in trip]
    visit, trip, link_of = np.array(
        [(at, number, link) for at, (number, pair) in enumerate(served) for link in fitting[pair]]
    ).T
    choices, ones = np.arange(len(visit)), np.ones(len(visit))
    demand = instance.demand[instance.required][link_of]
    rows = [LinearConstraint(csr_array((ones, (row, choices))), 1, 1) for row in (visit, link_of)]
    rows.append(LinearConstraint(csr_array((demand, (trip, choices))), 0, instance.capacity))
    if not milp(0 * ones, constraints=rows, integrality=ones).success:
        raise ValueError(f"a trip carries more than the capacity of {instance.capacity}")
