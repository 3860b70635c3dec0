"""Dive where turns and directions do not count, so that a tour is just passes along links.

The turn graph only blurs such a problem: half a pass each way costs the same as a whole one.
"""

import numpy as np
from scipy.sparse import csr_array

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.postman.construct import ce0
from snowcore.postman.graph import PostmanGraph
from snowcore.postman.improve import Shortcuts, improved, without_repeats
from snowcore.problem.problem import Problem
from snowcore.route.cuts import connectivity_cuts, link_graph, odd_cuts
from snowcore.route.program import Program
from snowcore.route.rounding import round_up

_ROOT_ROUNDS = 300  # of cuts: more raise the bound a little, and leave less time for dives
_REACH = 6  # links between passes rounded at once: fewer make a dive quicker, and its tour worse
_NOISE = 0.3  # in the order of rounding: more makes dives differ, which merging feeds on
_MOST_VERTICES = 5000  # each tour takes a matching, which grows slow beyond this


def is_plain(problem: Problem) -> bool:
    """Whether the only vehicle makes single sweeps on two-way streets, turning freely."""
    roads, vehicle = problem.roads, problem.vehicles[0]
    main, turn_s = roads.main_arcs[vehicle.kind], roads.turn_s[vehicle.kind]
    return bool(
        vehicle.start == vehicle.end
        and vehicle.start.state < 0
        and len(np.unique(roads.tail)) <= _MOST_VERTICES
        and not problem.work.sides.any()
        and not turn_s[np.isfinite(turn_s)].any()
        and np.array_equal(main[::2], main[1::2])
        and np.array_equal(roads.drive_s[vehicle.kind, ::2], roads.drive_s[vehicle.kind, 1::2])
    )


def plain_tour(problem: Problem, dives: int, deadline: Deadline, seed: int) -> tuple[Ints, float]:
    """The arcs to plough, in order, and a bound on every tour's time, were they only driven."""
    roads, vehicle, rng = problem.roads, problem.vehicles[0], np.random.default_rng(seed)
    segments = np.flatnonzero(roads.main_arcs[vehicle.kind, ::2])
    ticks = np.floor(roads.drive_s[vehicle.kind, 2 * segments] / roads.tick_s).astype(np.int64)
    graph = PostmanGraph(  # the last link is a loop that draws the tour to the depot
        np.append(roads.tail[2 * segments], vehicle.start.vertex),
        np.append(roads.head[2 * segments], vehicle.start.vertex),
        np.append(ticks, 0),
        np.append(problem.work.free[segments] > 0, True),
    )
    best, least = _Diver(graph, rng).best(dives, deadline)
    served = improved(Shortcuts(graph), best, rng)[1]
    served = np.roll(served, -int(served.argmax()))[1:]
    least_s = (least + graph.cost @ graph.required) * roads.tick_s
    return 2 * segments[served >> 1] + (served & 1), float(least_s)


class _Diver:
    """The relaxation's columns are the extra passes along each link."""

    def __init__(self, graph: PostmanGraph, rng: np.random.Generator) -> None:
        self.graph, self.rng = graph, rng
        self.links = link_graph(graph.tail, graph.head, graph.size)
        self.degrees = graph.degrees(graph.required)
        self.program = Program(graph.cost.astype(np.float64), np.zeros(len(graph.cost)))

    def best(self, dives: int, deadline: Deadline) -> tuple[Ints, float]:
        """The cheapest extra passes found, and the root's bound on their cost."""
        program, graph, every = self.program, self.graph, np.arange(len(self.graph.cost))
        best = without_repeats(graph, ce0(graph))
        self._tighten(deadline.share(0.5), _ROOT_ROUNDS)
        least = program.value
        program.drop_slack_rows(0)
        root, diving = program.basis(), deadline.share(0.9)
        for _ in range(dives):
            while graph.cost @ best >= least + 1 - 1e-6 and self._tighten(diving, 2):
                best = self._merged(best, self._completed(program.values))
                if not round_up(
                    program, every, self.links, every, self.rng, noise=_NOISE, reach=_REACH
                ):
                    break
            else:
                break
            program.set_lower(every, np.zeros(len(every)))
            program.go_back_to(root)
        return best, least

    def _tighten(self, deadline: Deadline, rounds: int) -> bool:
        required, due = self.graph.required, (self.degrees > 0).astype(np.int64)
        for _ in range(rounds):
            if not self.program.solve(deadline):
                return False
            extra, rows = self.program.values, self.program.rows
            odd = self._borders(*odd_cuts(self.links, extra, self.degrees % 2))
            self.program.add_rows(odd, np.ones(odd.shape[0]))
            # Required links weigh enough that no border which crosses one counts as thin.
            thin = connectivity_cuts(self.links, extra + 9 * required, due, self.graph.tail[-1])
            self.program.add_rows(self._borders(*thin), np.full(len(thin[0]) - 1, 2.0))
            if self.program.rows == rows:
                return True
        return self.program.solve(deadline)

    def _borders(self, at: Ints, links: Ints) -> csr_array:
        return csr_array((np.ones(len(links)), links, at), (len(at) - 1, len(self.graph.cost)))

    def _completed(self, values: Floats) -> Ints:
        """A tour that connects the required links where the relaxation does, and evens degrees."""
        graph = self.graph
        share = 1.001 - np.minimum(values, 1) + 0.1 * self.rng.random(len(values))
        guided = PostmanGraph(
            graph.tail, graph.head, np.rint(100 * graph.cost * share), graph.required
        )
        tree = guided.connectors(graph.required, ~graph.required)
        return without_repeats(graph, graph.evened(tree.astype(np.int64)))

    def _merged(self, one: Ints, other: Ints) -> Ints:
        """The cheaper tour, with each cheaper patch of the other that keeps it in one piece."""
        graph = self.graph
        one, other = sorted((one, other), key=lambda extra: graph.cost @ extra)
        patch = graph.parts(one != other)[graph.tail]
        for number in np.flatnonzero(np.bincount(patch, graph.cost * (one - other)) > 0):
            merged = np.where(patch == number, other, one)
            if np.ptp(graph.parts(graph.required | (merged > 0))[self.degrees > 0]) == 0:
                one = merged
        return one
