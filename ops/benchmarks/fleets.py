"""Fleets on real towns: the makespan, the starts, and Holmberg's setting."""

import resource
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import get_args

import networkx as nx
import numpy as np
from tables import (
    SMALL_TOWNS,
    changed,
    percent,
    print_head,
    print_row,
    run_parts,
    timed_plan,
    tour_bounds_s,
)

from snowcore import (
    Instance,
    Network,
    Search,
    load_network,
    make_plan,
    postman_tour,
)
from snowcore.search.options import Start

CITY_SECONDS = {"bangor-maine": 60, "oslo-east": 60, "portland-central": 60}
LARGE_SECONDS, HASTY_SECONDS = 300, 20
START_TOWNS, START_SECONDS = ["kotka", "herrenberg"], 3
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
    area = changed(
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


if __name__ == "__main__":
    run_parts(
        __doc__,
        {
            "towns": lambda data: _makespans(data, dict.fromkeys(SMALL_TOWNS, 15)),
            "cities": lambda data: _makespans(data, CITY_SECONDS),
            "columbus": lambda data: _makespans(data, {"columbus": LARGE_SECONDS}),
            "hasty": lambda data: _makespans(data, {"columbus": HASTY_SECONDS}),
            "porto": lambda data: _makespans(data, {"porto": LARGE_SECONDS}),
            "starts": starts,
            "paper": paper,
        },
    )
