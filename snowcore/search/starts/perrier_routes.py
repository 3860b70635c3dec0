"""Perrier et al.'s (2008) flow models of routes. Numbers in brackets are the paper's rows."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.route.euler import Flow, euler_walk
from snowcore.search.starts.perrier_lanes import Lanes, Standing
from snowcore.search.starts.perrier_program import IntegerProgram, Term

_TOTAL_WEIGHT = 0.1  # of the mean time: more spares driving, and lets a class finish later
_LEAST_WEIGHT = 1e-3  # so that no class may wander where the area gives it no weight


class Partial(NamedTuple):
    """One vehicle's states driven in one class, and the rows of the lanes that it ploughs."""

    walk: Ints
    rows: Flags


def class_routes(
    lanes: Lanes, rows: Flags, fleet: list[Standing], deadline: Deadline, rng: np.random.Generator
) -> list[Partial] | None:
    """By vehicle: the routes that finish one class soonest (3.1 to 3.20)."""
    program = IntegerProgram()
    parts = [_Part(program, lanes, rows, standing) for standing in fleet]
    finish = program.columns(1, whole=False)
    program.price(finish, 1)
    for part, standing in zip(parts, fleet, strict=True):
        program.require(1, (0, finish, 1), (0, part.time, -1), least=standing.time_s)  # 3.2
        program.price(part.time, _TOTAL_WEIGHT / len(fleet))
    return _solved(program, parts, rows, deadline, rng)


def ranked_route(
    lanes: Lanes, rows: Flags, standing: Standing, deadline: Deadline, rng: np.random.Generator
) -> list[Partial] | None:
    """By class: one vehicle's route, which may upgrade lanes unless priorities are strict (2.1)."""
    program, problem, parts = IntegerProgram(), lanes.problem, list[_Part]()
    goal, vehicle = problem.goal, problem.vehicles[standing.vehicle]
    home_weight = max(goal.makespan + goal.total, _LEAST_WEIGHT)
    for rank in np.unique(lanes.rank[rows]).tolist():
        open_ = rows & (lanes.rank == rank if goal.strict else lanes.rank >= rank)
        parts.append(_Part(program, lanes, open_, standing, parts[-1] if parts else None))
        program.price(parts[-1].time, home_weight + sum(goal.finish[rank:]))
    home_s = problem.travel.seconds(problem.travel.to_site(vehicle.kind, vehicle.end).leg)
    program.price(parts[-1].ends[:-1], home_weight * home_s[parts[-1].states])  # class K + 1
    return _solved(program, parts, rows, deadline, rng)


def _solved(
    program: IntegerProgram,
    parts: list["_Part"],
    rows: Flags,
    deadline: Deadline,
    rng: np.random.Generator,
) -> list[Partial] | None:
    once = [((np.cumsum(rows) - 1)[part.rows], part.ploughs, 1) for part in parts]
    program.require(int(rows.sum()), *once, least=1, most=1)  # 2.5, 3.4
    if (values := program.solve(deadline)) is None:
        return None
    return [part.partial(values, rng) for part in parts]


class _Part:
    """The columns of one vehicle in one class. Its nodes are the open states, and last its depot.

    A *move* is a turn and the pass after it, or the first pass from the depot.
    """

    def __init__(
        self,
        program: IntegerProgram,
        lanes: Lanes,
        rows: Flags,
        standing: Standing,
        before: "_Part | None" = None,
    ) -> None:
        self.program, self.lanes, self.roads = program, lanes, lanes.problem.roads
        roads, graph, site = self.roads, self.roads.turns, standing.site
        self.kind = kind = lanes.problem.vehicles[standing.vehicle].kind
        main, plough_s = standing.open_states(lanes.problem), lanes.plough_s[standing.vehicle]
        self.states, node = np.flatnonzero(main), np.cumsum(main) - 1
        self.turns = standing.open_turns(lanes.problem)
        firsts = roads.leaving(kind, site.vertex if site.state < 0 else -1)
        self.firsts = firsts[main[firsts]]
        depot = len(self.states)
        source = np.append(node[graph.source[self.turns]], np.full(len(self.firsts), depot))
        target = np.append(graph.target[self.turns], self.firsts)
        self.rows = np.flatnonzero(rows & np.isfinite(plough_s))

        self.moves = program.columns(len(source))
        self.ploughs = program.columns(len(self.rows), most=1)
        self.ends = program.columns(depot + 1, most=1)
        self.time = program.columns(1, whole=False)
        if before:  # 2.14
            self.start_nodes, self.starts = np.arange(depot + 1), before.ends
        else:  # 2.15, 3.12
            self.start_nodes = np.array([depot if site.state < 0 else node[site.state]])
            self.starts = program.columns(1)
            program.require(1, (0, self.starts, 1), least=1, most=1)
        entering = (node[target], self.moves, 1), (self.start_nodes, self.starts, 1)
        leaving = (source, self.moves, -1), (np.arange(depot + 1), self.ends, -1)
        program.require(depot + 1, *entering, *leaving, most=0)  # 2.7, 2.22, 2.23

        arcs = graph.arc[target]
        vertices = np.append(roads.head[graph.arc[self.states]], max(site.vertex, 0))
        self._cover(arcs)
        self._connect(arcs, vertices[self.start_nodes])
        move_s = np.append(roads.turn_s[kind, self.turns], np.zeros(len(self.firsts)))
        move_s += roads.drive_s[kind, arcs]
        slower_s = plough_s[self.rows] - self._driven_s()
        spent = (0, self.moves, -move_s), (0, self.ploughs, -slower_s)
        program.require(1, (0, self.time, 1), *spent, most=0)  # 2.3

    def _driven_s(self) -> Floats:
        """By own row: the time of its passes, were they only driven."""
        lanes, drive_s = self.lanes, self.roads.drive_s[self.kind]
        work, arc = lanes.problem.work, lanes.arc[self.rows]
        street_s = np.minimum(drive_s[arc], drive_s[arc ^ 1]) * work.sweeps[arc >> 1]
        return np.where(lanes.whole[self.rows], street_s, drive_s[arc] * work.sides[arc])

    def _cover(self, arcs: Ints) -> None:
        """A lane is ploughed only where it is driven (2.8). `arcs` is by move."""
        work, arc = self.lanes.problem.work, self.lanes.arc[self.rows]
        whole = self.lanes.whole[self.rows]
        street, ploughs = arc[whole], self.ploughs[whole]
        sides: list[Term] = [(arc, self.ploughs, -work.sides[arc])]
        sides.append((street + 1, ploughs, -work.sides[street + 1]))
        self.program.require(len(work.sides), (arcs, self.moves, 1), *sides)
        sweeps = (street >> 1, ploughs, -work.sweeps[street >> 1])
        self.program.require(len(work.free), (arcs >> 1, self.moves, 1), sweeps)

    def _connect(self, arcs: Ints, start_vertices: Ints) -> None:
        """A unit flows from the start to each lane ploughed, along arcs driven (2.9 to 2.11)."""
        program, roads, most = self.program, self.roads, len(self.rows)
        driven, row = np.unique(arcs, return_inverse=True)
        flow = program.columns(len(driven), whole=False)
        program.require(len(driven), (row, self.moves, most), (np.arange(len(driven)), flow, -1))
        program.require(
            roads.vertices,
            (start_vertices, self.starts, most),
            (roads.head[driven], flow, 1),
            (roads.tail[driven], flow, -1),
            (roads.head[self.lanes.arc[self.rows]], self.ploughs, -1),
        )

    def partial(self, values: Ints, rng: np.random.Generator) -> Partial:
        """The route that a solution's values stand for."""
        rows = np.zeros(len(self.lanes.arc), np.bool_)
        rows[self.rows] = values[self.ploughs]
        start, end = self.start_nodes[values[self.starts].argmax()], values[self.ends].argmax()
        if end == len(self.states):
            return Partial(np.zeros(0, np.int64), rows)
        turns = np.zeros(len(self.roads.turns.source), np.int64)
        turns[self.turns], firsts = np.split(values[self.moves], [len(self.turns)])
        from_depot = start == len(self.states)
        first = self.firsts[firsts.argmax()] if from_depot else self.states[start]
        flow = Flow(turns, first, self.states[end])
        walk = euler_walk(self.roads, self.roads.turn_s[self.kind], flow, rng)
        walk = self._with_loops(walk, turns, rng, from_depot=from_depot)
        return Partial(walk if from_depot else walk[1:], rows)

    def _with_loops(
        self, walk: Ints, turns: Ints, rng: np.random.Generator, *, from_depot: bool
    ) -> Ints:
        """Add the loops that meet a walk only where it begins or ends, or by no legal turn."""
        roads, graph, travel = self.roads, self.roads.turns, self.lanes.problem.travel
        vertex = roads.head[graph.arc[graph.source]]
        while (turns := turns * ~np.isin(graph.source, walk)).any():
            at_start = (vertex == roads.tail[graph.arc[walk[0]]]) & from_depot
            at_end = vertex == roads.head[graph.arc[walk[-1]]]
            opened = np.argmax((turns > 0) * (1 + at_end + 2 * at_start))
            turns[opened] -= 1
            flow = Flow(turns, graph.target[opened], graph.source[opened])
            loop = euler_walk(roads, roads.turn_s[self.kind], flow, rng)
            joined = np.concatenate([loop, walk] if at_start[opened] else [walk, loop])
            walk = travel.walk(self.kind, joined)[0]
        return walk
