"""One truck's tour of a seeded grid, routed with none of the fleet's search."""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.route.branch import Branching, branch_and_dive, tour_ground
from snowcore.route.relaxation import Relaxation
from tests.towns import grid, rule


class Round:
    """Times are those of driving every pass, as the relaxation counts them."""

    def __init__(self, town, **keys):
        truck = {"name": "truck", "depot": town.place(1)}
        self.network = town.network(vehicles=[truck], **keys)
        problem = build_problem(self.network)
        self.work, self.roads, travel = problem.work, problem.roads, problem.travel
        turns, depot = self.roads.turns, problem.vehicles[0].start
        drive_s = self.roads.drive_s[0, turns.arc]
        steps = csr_array(
            (self.roads.turn_s[0] + drive_s[turns.target], (turns.source, turns.target))
        )
        steps.resize(len(drive_s), len(drive_s))
        # From the end of one state to the end of another, or of the same again. -1 is the depot.
        reach_s = dijkstra(steps)
        self.hop_s = np.zeros((len(drive_s) + 1,) * 2)
        self.hop_s[:-1, :-1] = reach_s
        np.fill_diagonal(reach_s, np.inf)
        np.fill_diagonal(self.hop_s[:-1, :-1], (reach_s + reach_s.T).min(axis=1))
        self.hop_s[-1, :-1] = travel.seconds(travel.from_site(0, depot).leg) + drive_s
        self.hop_s[:-1, -1] = travel.seconds(travel.to_site(0, depot).leg)
        self.known = self.completed(np.zeros(0, np.int64))[1]
        self.ground = tour_ground(travel, 0, depot, depot, self.work, self.known, margin=3)

    def completed(self, sweeps):
        """Put in each missing sweep where it is cheapest; a middle one before its sides."""
        arc, work, stops = self.roads.turns.arc, self.work, [-1, *sweeps, -1]
        left = work.left_by(arc[sweeps])
        missing = [[side] for side in np.repeat(np.arange(len(left.sides)), left.sides)]
        missing += [[2 * street, 2 * street + 1] for street in np.flatnonzero(left.free)]
        for arcs in missing:
            states = np.flatnonzero(np.isin(arc, arcs) & self.roads.main[0])
            own = np.flatnonzero(arc[stops[1:-1]] >> 1 == arcs[0] >> 1)
            end = own[0] + 2 if len(arcs) == 2 and len(own) else len(stops)
            a, b = np.array(stops[: end - 1])[:, None], np.array(stops[1:end])[:, None]
            extra_s = self.hop_s[a, states] + self.hop_s[states, b] - self.hop_s[a, b]
            place, state = np.unravel_index(extra_s.argmin(), extra_s.shape)
            stops.insert(place + 1, states[state])
        return self.hop_s[stops[:-1], stops[1:]].sum(), np.array(stops[1:-1])

    def routed(self, known=None, **rules):
        """The tour, and the time of each that was tried after the known one."""
        tried_s = []

        def retask(sweeps):
            tour = self.completed(sweeps)
            tried_s.append(tour[0])
            return tour

        known, rules = self.known if known is None else known, Branching(**rules)
        tour = branch_and_dive(self.ground, self.work, known, retask, rules, Deadline(), seed=0)
        return tour, tried_s[1:]

    def root(self):
        """The relaxation, solved with all its cuts."""
        relaxation = Relaxation(self.ground, self.work)
        assert relaxation.tighten(Deadline(), 200)
        return relaxation


@cache
def round_of(seed, size=5, sweeps=3):
    """A grid with one-way streets, dead ends and bans."""
    town = grid(size, size, seed=seed, one_way=0.1, dead_ends=3, bans=3)
    return Round(town, streets=[rule(sweeps=sweeps)])
