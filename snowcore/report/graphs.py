"""The streets and the tasks as networkx graphs, in OSMnx's conventions."""

import math
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely

from snowcore.common.text import one_line
from snowcore.problem.build import build_problem, priorities
from snowcore.problem.junctions import junctions_due
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import NOBODY, Sweep
from snowcore.problem.times import TaskTimes
from snowcore.report.outputs import write_whole
from snowcore.streets.clearance import OBSTACLE_KEYS
from snowcore.streets.network import Network
from snowcore.streets.street_map import Way

Attributes = dict[str, Any]

_USUAL_TAGS = ("highway", "name", "ref", "lanes", "maxspeed", "junction", "service", "access")
# OSMnx reads these as numbers, so a map's text under such a name would spoil the file.
_NUMBERS_TO_OSMNX = ("bearing", "grade", "grade_abs")


def street_graph(network: Network, *, times: TaskTimes | None = None) -> nx.MultiDiGraph:
    """An edge for each direction in which a street may be driven. Turn bans are not in it."""
    return _street_graph(network, build_problem(network, times))


def task_graph(network: Network, *, times: TaskTimes | None = None) -> nx.MultiDiGraph:
    """An edge for each sweep that the fleet can make, and each junction's task on its node."""
    return _task_graph(network, build_problem(network, times))


def write_graphs(
    network: Network, folder: str | Path, *, times: TaskTimes | None = None
) -> list[Path]:
    """Write `streets.graphml` and `tasks.graphml`, and return their paths."""
    problem = build_problem(network, times)
    graphs = {"streets": _street_graph(network, problem), "tasks": _task_graph(network, problem)}
    return [write_whole(Path(folder, f"{n}.graphml"), _graphml(g)) for n, g in graphs.items()]


def _street_graph(network: Network, problem: Problem) -> nx.MultiDiGraph:
    arcs, streets = np.flatnonzero(network.legal), _Streets(network, problem)
    graph = streets.nodes_of(arcs)
    sweeps = np.bincount(problem.tasks["segment"], minlength=network.segments)
    for arc in arcs.tolist():
        types = zip(network.area.vehicles, problem.roads.main_arcs[:, arc], strict=True)
        about = {
            "sweeps": int(sweeps[arc >> 1]),
            "reached_by": [one_line(vehicle.name) for vehicle, reaches in types if reaches],
        }
        if reason := problem.left_out.get(arc >> 1):
            about["unserved"] = one_line(reason.text)
        streets.add(graph, arc, about)
    return graph


def _task_graph(network: Network, problem: Problem) -> nx.MultiDiGraph:
    tasks, streets = problem.tasks, _Streets(network, problem)
    graph = streets.nodes_of(tasks["arc"])
    middle_of = {t["visit"]: int(t["id"]) for t in tasks[tasks["kind"] == Sweep.MIDDLE]}
    for task in tasks:
        about = _task_attributes(problem, task)
        if task["kind"] == Sweep.SIDE and task["visit"] in middle_of:
            about["after"] = middle_of[task["visit"]]
        streets.add(graph, int(task["arc"]), about)
    due_s = junctions_due(problem.roads, problem.junction_s, problem.work.sweeps > 0)
    for point in np.flatnonzero(due_s):
        graph.nodes[int(network.node_id[point])]["junction_s"] = float(due_s[point])
    return graph


def _task_attributes(problem: Problem, task: np.void) -> Attributes:
    directions = [task["arc"], task["arc"] + (task["kind"] != Sweep.SIDE)]
    about = {
        "task": int(task["id"]),
        "sweep": Sweep(task["kind"]).name.lower(),
        "plough_s": float(problem.plough_s[:, directions].min()),
        "salt_kg": float(task["salt"]),
    }
    if task["pin"] != NOBODY:
        about["pin"] = one_line(problem.vehicles[task["pin"]].name)
    if task["release_s"] > 0:
        about["release_s"] = float(task["release_s"])
    if math.isfinite(task["due_s"]):
        about["due_s"] = float(task["due_s"])
    return about | {flag: True for flag in ("tandem", "any_time") if task[flag]}


class _Streets:
    """What both graphs say of a junction or a street."""

    def __init__(self, network: Network, problem: Problem) -> None:
        self.network, self.priority = network, priorities(network)
        self.drive_s = problem.roads.drive_s.min(axis=0)
        matched = (key for rule in network.area.streets for key in rule.match)
        keys = dict.fromkeys([*_USUAL_TAGS, *OBSTACLE_KEYS, *matched])
        self.tags = [key for key in keys if key not in _NUMBERS_TO_OSMNX]

    def nodes_of(self, arcs: np.ndarray) -> nx.MultiDiGraph:
        """A graph of these arcs' ends, with no edges yet."""
        network = self.network
        name, credit = one_line(network.area.name), one_line(network.credit)
        graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True, name=name, attribution=credit)
        for point in np.union1d(network.tail[arcs], network.head[arcs]):
            node = int(network.node_id[point])
            tags = network.node_tags.get(node, {})
            graph.add_nodes_from([(node, {k: one_line(tags[k]) for k in self.tags if k in tags})])
            graph.nodes[node].update(
                x=float(network.lon[point]),
                y=float(network.lat[point]),
                street_count=int(network.degree[point]),
            )
        return graph

    def add(self, graph: nx.MultiDiGraph, arc: int, more: Attributes) -> None:
        """Add an edge along an arc, with further attributes."""
        nodes = self.network.nodes(arc)
        graph.add_edges_from([(nodes[0], nodes[-1], self._attributes(arc) | more)])

    def _attributes(self, arc: int) -> Attributes:
        network, segment, points = self.network, arc >> 1, self.network.points(arc)
        ways, oneway = self._ways(arc), not network.legal[arc ^ 1]
        steps = zip(pairwise(network.nodes(arc)), ways, strict=True)
        about: Attributes = {
            one_line(key): _merged(texts)
            for key in self.tags
            if (texts := [one_line(way.tags[key]) for way in ways if key in way.tags])
        }
        length_m, drive_s = float(network.length_m[segment]), float(self.drive_s[arc])
        about |= {
            "osmid": _merged(int(way.id) for way in ways),
            "oneway": oneway,
            "reversed": _merged(not oneway and s not in pairwise(way.nodes) for s, way in steps),
            "length": length_m,
            "travel_time": drive_s,
            "speed_kph": 3.6 * length_m / drive_s if drive_s else 0.0,
            "geometry": shapely.linestrings(network.lon[points], network.lat[points]),
            "segment": segment,
        }
        if network.rule[segment] < len(network.area.streets):
            about["rule"] = one_line(network.area.streets[network.rule[segment]].name)
            about["priority"] = int(self.priority[segment])
        return about

    def _ways(self, arc: int) -> list[Way]:
        """The way of each of an arc's pieces, in driving order."""
        first, end = self.network.path_at[arc >> 1 : (arc >> 1) + 2]
        ways = [self.network.ways[index] for index in self.network.piece_way[first : end - 1]]
        return ways[::-1] if arc & 1 else ways


def _merged(values: Iterable[Any]) -> Any:
    """One value, or a list where the ways of an edge differ, as OSMnx has it."""
    distinct = list(dict.fromkeys(values))
    return distinct if len(distinct) > 1 else distinct[0]


def _graphml(graph: nx.MultiDiGraph) -> str:
    """Every value becomes text, in place: `osmnx.load_graphml` takes nothing else."""
    nodes, edges = graph.nodes.values(), graph.edges.values()
    for about in [graph.graph, *nodes, *edges]:
        about.update({key: str(value) for key, value in about.items()})
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(graph), ""])
