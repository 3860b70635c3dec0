"""The two constructions of Perrier et al. (2008), and where their integer programs give way."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Goal, Vehicle
from snowcore.problem.roads import Site
from snowcore.route.branch import sweeps_of
from snowcore.route.precedence import reorder
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.starts.perrier_clusters import assigned, dispersed_seeds
from snowcore.search.starts.perrier_lanes import Lanes, Standing
from snowcore.search.starts.perrier_routes import Partial, class_routes, ranked_route

# HiGHS needs some seconds at each of these sizes, and soon minutes beyond it.
MOST_FLEET_TURNS = 1000  # summed over the vehicles
MOST_ROUTE_TURNS = 1500  # summed over the classes
MOST_PAIRS = 50_000  # of a lane and a vehicle that may plough it

_REORDERING_MOVES = 300  # for each pass: more put more middle sweeps first, and take longer
_NO_TIME = "HiGHS found no solution within its limits"


class GaveWayError(Exception):
    """Not even the clusters could be drawn. The message says why."""


@dataclass
class Construction:
    """Routes that grow. `routes` has each vehicle's states ploughed, with no refills yet."""

    lanes: Lanes
    busy_s: Floats  # by vehicle: work that it has already
    deadline: Deadline
    rng: np.random.Generator
    _gave_way: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    _posed: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.problem = problem = self.lanes.problem
        self.routes = [np.zeros(0, np.int64) for _ in problem.vehicles]
        self._open = np.ones(len(self.lanes.arc), np.bool_)
        self._fleet = [
            Standing(number, vehicle.start, self.busy_s[number])
            for number, vehicle in enumerate(problem.vehicles)
        ]

    @property
    def notes(self) -> list[str]:
        """What stood in for which programs, and why."""
        return [
            f"used {instead} for {count} of {self._posed[what]} {what}, as {why}"
            for (what, instead, why), count in self._gave_way.items()
        ]

    def parallel(self) -> None:
        """Section 3.1: route all vehicles through one class after another."""
        ranks = np.unique(self.lanes.rank).tolist()
        for number, rank in enumerate(ranks):
            if not (rows := self._open & (self.lanes.rank == rank)).any():
                continue
            fleet, deadline = self._able(rows), self.deadline.share(1 / (len(ranks) - number))
            if len(fleet) > 1 and (partials := self._together(rows, fleet, deadline.share(0.7))):
                self._open &= ~rows
                for standing, partial in zip(fleet, partials, strict=True):
                    self._drive(standing.vehicle, partial, self.lanes.rank > rank)
            else:
                self._apart(rows, fleet, rank, deadline)

    def cluster_first(self) -> None:
        """Section 3.2: draw a cluster for each vehicle, and route one after another."""
        if not self._open.any():
            return
        fleet = self._able(self._open)
        owner = self._clusters(self._open, fleet, self.deadline.share(0.5))
        for number, standing in enumerate(fleet):
            vehicle, rows = standing.vehicle, self._open & (owner == standing.vehicle)
            if not rows.any():
                continue
            self._open &= ~rows
            known = self._inserted(standing, rows, closed=True)
            ranks, near = np.unique(self.lanes.rank[rows]), self._near(standing, known)
            deadline, partials = self.deadline.share(1 / (len(fleet) - number)), None
            if self._fits(near, len(ranks)):
                partials = self._noted(ranked_route(self.lanes, rows, near, deadline, self.rng))
            if partials is None:
                self.routes[vehicle] = known
                continue
            for rank, partial in zip(ranks, partials, strict=True):
                self._drive(vehicle, partial, self.lanes.rank == rank)

    def _together(self, rows: Flags, fleet: list[Standing], deadline: Deadline) -> list[Partial]:
        what, why = "priorities", f"the fleet's program had over {MOST_FLEET_TURNS:,} turns"
        self._posed[what] += 1
        if sum(len(each.open_turns(self.problem)) for each in fleet) <= MOST_FLEET_TURNS:
            if partials := class_routes(self.lanes, rows, fleet, deadline, self.rng):
                return partials
            why = _NO_TIME
        self._gave_way[what, "clusters", why] += 1
        return []

    def _apart(self, rows: Flags, fleet: list[Standing], rank: int, deadline: Deadline) -> None:
        """Section 4.2, which the paper itself needed for its largest class."""
        owner = self._clusters(rows, fleet, deadline.share(0.5))
        for number, standing in enumerate(fleet):
            if not (own := self._open & (owner == standing.vehicle)).any():
                continue
            known = self._inserted(standing, own, closed=False)
            near, share = self._near(standing, known), deadline.share(1 / (len(fleet) - number))
            partials = None
            if self._fits(near, 1):
                partials = self._noted(class_routes(self.lanes, own, [near], share, self.rng))
            partial = partials[0] if partials else Partial(self._walk(standing, known), own)
            self._drive(standing.vehicle, partial, self.lanes.rank > rank)

    def _able(self, rows: Flags) -> list[Standing]:
        able = np.isfinite(self.lanes.plough_s[:, rows])
        return [standing for standing in self._fleet if able[standing.vehicle].any()]

    def _clusters(self, rows: Flags, fleet: list[Standing], deadline: Deadline) -> Ints:
        """A vehicle under way is its cluster's seed."""
        if len(fleet) == 1:
            return np.where(rows, fleet[0].vehicle, -1)
        if (pairs := np.isfinite(self.lanes.plough_s[:, rows]).sum()) > MOST_PAIRS:
            raise GaveWayError(
                f"its clusters have {pairs:,} pairs of lane and vehicle, over {MOST_PAIRS:,}"
            )
        waiting = [each for each in fleet if not len(self.routes[each.vehicle])]
        far = iter(dispersed_seeds(self.lanes, rows, waiting))
        seeds = [each.site if len(self.routes[each.vehicle]) else next(far) for each in fleet]
        if (owner := assigned(self.lanes, rows, fleet, seeds, deadline)) is None:
            raise GaveWayError("HiGHS found no clusters within its limits")
        return owner

    def _fits(self, standing: Standing, classes: int) -> bool:
        self._posed["routes"] += 1
        if classes * len(standing.open_turns(self.problem)) <= MOST_ROUTE_TURNS:
            return True
        why = f"a vehicle's program had over {MOST_ROUTE_TURNS:,} turns"
        self._gave_way["routes", "cheapest insertion", why] += 1
        return False

    def _noted(self, partials: list[Partial] | None) -> list[Partial] | None:
        if partials is None:
            self._gave_way["routes", "cheapest insertion", _NO_TIME] += 1
        return partials

    def _inserted(self, standing: Standing, rows: Flags, *, closed: bool) -> Ints:
        """The states ploughed by cheapest insertion, with no regard to the vehicle's limits."""
        part = self.problem.part([standing.vehicle], self.lanes.work(rows))
        own = part.vehicles[0]
        end, goal = (own.end, part.goal) if closed else (Site(), Goal())
        free = Vehicle(name=own.name, kind=own.kind, start=standing.site, end=end)
        part = replace(part, vehicles=(free,), goal=goal)
        return Annealer(part, part.no_routes()).fill().routes()[0]["state"].copy()

    def _walk(self, standing: Standing, sweeps: Ints) -> Ints:
        travel, kind = self.problem.travel, self.problem.vehicles[standing.vehicle].kind
        if not len(sweeps):
            return sweeps
        out = travel.from_site(kind, standing.site).path(sweeps[0])[::-1]
        return np.concatenate([np.array(out, np.int64), travel.walk(kind, sweeps)[0]])

    def _near(self, standing: Standing, known: Ints) -> Standing:
        """Keep a vehicle to the streets that touch a known route, so that its program is small."""
        roads = self.problem.roads
        arcs = roads.turns.arc[self._walk(standing, known)]
        touched = np.zeros(roads.vertices, np.bool_)
        touched[roads.tail[arcs]] = touched[roads.head[arcs]] = True
        return standing._replace(near=touched[roads.tail[::2]] | touched[roads.head[::2]])

    def _drive(self, vehicle: int, partial: Partial, in_passing: Flags) -> None:
        """Add a partial route, with the lanes `in_passing` that it drives, if that is allowed."""
        problem, lanes, (walk, rows) = self.problem, self.lanes, partial
        if not len(walk):
            return
        roads, kind = problem.roads, problem.vehicles[vehicle].kind
        if not problem.goal.strict:
            driven = lanes.driven_by(roads.turns.arc[walk]) & np.isfinite(lanes.plough_s[vehicle])
            rows = rows | (driven & in_passing & self._open)
        self._open &= ~rows
        work = lanes.work(rows)
        if work.ordered.any():
            moves, seed = _REORDERING_MOVES * len(walk), int(self.rng.integers(1 << 31))
            walk = reorder(roads, roads.turn_s[kind], work, walk, moves, seed, self.deadline)
        sweeps = sweeps_of(roads, work, walk)
        self.routes[vehicle] = np.concatenate([self.routes[vehicle], sweeps])
        drive_s, ploughed = roads.drive_s[kind], roads.turns.arc[sweeps]
        time_s = self._fleet[vehicle].time_s + roads.turn_s[kind, roads.turns_along(walk)].sum()
        time_s += drive_s[roads.turns.arc[walk]].sum() - drive_s[ploughed].sum()
        time_s += problem.plough_s[kind, ploughed].sum()
        self._fleet[vehicle] = Standing(vehicle, Site(state=int(walk[-1])), time_s)
