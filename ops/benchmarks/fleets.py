"""Fleets on real towns: the makespan, the starts, Holmberg's setting, PyVRP, and operations."""

import resource
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import Any, get_args

import networkx as nx
import numpy as np
from peers import pyvrp_times_s
from tables import SMALL_TOWNS, percent, print_head, print_row, run_parts, timed_plan, tour_bounds_s

from snowcore import (
    Area,
    Instance,
    Network,
    Search,
    load_area,
    load_network,
    make_plan,
    postman_tour,
)
from snowcore.search.options import Start

CITY_SECONDS = {"bangor-maine": 60, "oslo-east": 60, "portland-central": 120}
COLUMBUS_SECONDS, PORTO_SECONDS = 300, 300
START_TOWNS, START_SECONDS = ["kotka", "herrenberg"], 3
PEER_TOWN, PEER_SECONDS = "kotka", 20
PAPER_VEHICLES, PAPER_FIXED_S = 4, 200


def _makespans(data: Path, seconds_by_town: dict[str, int]) -> None:
    bounds_s, ratios = tour_bounds_s(data), []
    titles = ["Above the reference", "Proven gap", "Overlap", "Peak memory"]
    print_head("Town", "Segments", "Vehicles", "Seconds", "Makespan, s", *titles)
    for town, seconds in seconds_by_town.items():
        network = load_network(data / "towns" / f"{town}.toml")
        plan, took_s = timed_plan(network, Search(seconds=seconds))
        summary, count = plan.summary, len(network.area.fleet)
        if town in bounds_s:
            ratios.append(summary.makespan_s * count / bounds_s[town])
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        sizes = [f"{network.segments:,}", count, f"{took_s:.1f}", f"{summary.makespan_s:,.0f}"]
        gaps = [percent(ratios[-1]) if town in bounds_s else "", percent(1 + summary.gap)]
        print_row([town, *sizes, *gaps, f"{summary.overlap:.0%}", f"{peak_gb:.1f} GB"])
    if len(ratios) > 1:
        print_row(["mean", "", "", "", "", percent(mean(ratios)), "", "", ""])


def starts(data: Path) -> None:
    """The makespan above the reference from each start, before the search and after it."""
    bounds_s = tour_bounds_s(data)
    networks = {town: load_network(data / "towns" / f"{town}.toml") for town in START_TOWNS}
    print_head("Start", *(f"{town}, {when}" for town in networks for when in ("first", "last")))
    for start in get_args(Start)[1:]:
        cells = []
        for town, network in networks.items():
            plan = make_plan(network, Search(seconds=START_SECONDS, start=start))
            least_s = bounds_s[town] / len(network.area.fleet)
            cells += [percent(plan.search.convergence[at].makespan_s / least_s) for at in (0, -1)]
        print_row([start, *cells])


def paper(data: Path) -> None:
    """Holmberg's setting: an undirected graph, one sweep, no turns, no depot, and his weights."""
    print_head("Town", "Objective", "l1", "Error")
    ratios = []
    for town in SMALL_TOWNS:
        network = _as_in_the_paper(load_network(data / "towns" / f"{town}.toml"))
        cost, least = make_plan(network, Search(seconds=10)).summary.objective, _l1(network)
        ratios.append(cost / least)
        print_row([town, f"{cost:,.0f}", f"{least:,.0f}", percent(ratios[-1])])
    print_row(["mean", "", "", percent(mean(ratios))])


def _as_in_the_paper(network: Network) -> Network:
    graph = nx.Graph()
    for segment in np.flatnonzero(network.sweeps):
        graph.add_edges_from(pairwise(network.nodes(2 * segment)), highway="residential")
    for node, about in graph.nodes(data=True):
        point = network.point_of[node]
        about.update(lat=network.lat[point], lon=network.lon[point])
    area = _changed(
        network.area,
        objective={"mean_time": 0, "total_time": 1, "vehicle_s": PAPER_FIXED_S, "compactness": 0},
        turns={"straight": 0, "right": 0, "left": 0, "u_turn": 0},
        junctions={},
        streets=[{"name": "all", "match": {"highway": "residential"}, "sweeps": 1}],
        vehicles=[{"name": "v", "count": PAPER_VEHICLES, "plough_kmh": 3.6, "drive_kmh": 7.2}],
    )
    return load_network(area, graph=graph.subgraph(max(nx.connected_components(graph), key=len)))


def _l1(network: Network) -> float:
    """From the Chinese postman's tour, in half millimetres a second to keep its costs whole."""
    drive = np.rint(network.length_m * 500).astype(np.int64)
    no = np.zeros(len(drive), np.bool_)
    ends = np.unique(network.tail, return_inverse=True)[1].reshape(-1, 2).T
    instance = Instance("streets", ends[0], ends[1], no, ~no, 2 * drive, drive, 0 * drive)
    tour_s = postman_tour(instance, "chinese").cost / 1000
    return tour_s / PAPER_VEHICLES + tour_s + PAPER_FIXED_S * PAPER_VEHICLES


def pyvrp(data: Path) -> None:
    """What both can model: turns, a depot, two sweeps at most, the least total within a shift."""
    area = load_area(data / "towns" / f"{PEER_TOWN}.toml")
    rules = [{**rule.model_dump(), "sweeps": min(int(rule.sweeps), 2)} for rule in area.streets]
    area = _changed(area, streets=rules, junctions={})
    shift_s = 1.15 * make_plan(load_network(area), Search(seconds=2)).summary.lower_bound.makespan_s
    area = _changed(
        area,
        objective={"priorities": "ignore", "makespan": 0, "compactness": 0},
        vehicles=[{**area.vehicles[0].model_dump(), "shift_h": shift_s / 3600}],
    )
    network = load_network(area)
    ours = make_plan(network, Search(seconds=PEER_SECONDS / 2)).summary  # on twice the cores
    theirs = pyvrp_times_s(network, PEER_SECONDS, shift_s)
    print_head("Solver", "Seconds", "Cores", "Total, s", "Above our bound")
    for *about, total_s in (
        ("Snowcore", PEER_SECONDS // 2, 2, ours.total_s),
        ("PyVRP", PEER_SECONDS, 1, theirs.sum()),
    ):
        print_row([*about, f"{total_s:,.0f}", percent(total_s / ours.lower_bound.total_s)])


def operations(data: Path) -> None:
    """Mixed fleets, salt and tandem."""
    print_head("Area", "Vehicles", "Seconds", "Makespan, s", "Priority 1 clear, s", "Proven gap")
    for path in sorted((data / "towns" / "operations").glob("*.toml")):
        plan, took_s = timed_plan(load_network(path), Search(seconds=15))
        summary = plan.summary
        times = [
            f"{took_s:.1f}",
            f"{summary.makespan_s:,.0f}",
            f"{summary.priority_done_s[1]:,.0f}",
        ]
        print_row([path.stem, summary.vehicles, *times, percent(1 + summary.gap)])


def priorities(data: Path) -> None:
    """Herrenberg with priorities first, against its priority 1 alone and against ignoring them."""
    area = load_area(data / "towns" / "herrenberg.toml")
    urgent = [
        {**r.model_dump(), "sweeps": r.sweeps if r.priority == 1 else 0} for r in area.streets
    ]
    first, alone, ignored = (
        make_plan(load_network(each), Search(seconds=10)).summary
        for each in (
            _changed(area, objective={"priorities": "first"}),
            _changed(area, objective={"priorities": "first"}, streets=urgent),
            area,
        )
    )
    print_head("Figure", "Priorities first, s", "Compared with", "s", "Above")
    for name, own_s, other, other_s in (
        (
            "Priority 1 clear",
            first.priority_done_s[1],
            "those streets alone",
            alone.priority_done_s[1],
        ),
        ("Makespan", first.makespan_s, "priorities ignored", ignored.makespan_s),
    ):
        print_row([name, f"{own_s:,.0f}", other, f"{other_s:,.0f}", percent(own_s / other_s)])


def _changed(area: Area, **keys: Any) -> Area:
    return Area.model_validate(area.model_dump(exclude_unset=True) | keys)


if __name__ == "__main__":
    run_parts(
        __doc__,
        {
            "towns": lambda data: _makespans(data, dict.fromkeys(SMALL_TOWNS, 15)),
            "cities": lambda data: _makespans(data, CITY_SECONDS),
            "columbus": lambda data: _makespans(data, {"columbus": COLUMBUS_SECONDS}),
            "porto": lambda data: _makespans(data, {"porto": PORTO_SECONDS}),
            "starts": starts,
            "paper": paper,
            "pyvrp": pyvrp,
            "operations": operations,
            "priorities": priorities,
        },
    )
