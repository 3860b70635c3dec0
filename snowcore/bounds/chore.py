"""The work and the fleet as the bounds see them: with every freedom that a legal plan has.

Vehicles turn round only where segments end, so they drive whole segments. But they may raise and
lower the blade at any map node, so any of them may make any part of a sweep.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.junctions import junctions_due
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.roads import Roads, Site
from snowcore.problem.work import Work

_MOST_ORDERED = 4  # ranks; each order in which they may finish is a case to try


@dataclass(frozen=True, eq=False, kw_only=True)
class Crew:
    """Vehicles of one type that end at one place. Infinite times bar the way."""

    roads: Roads
    vehicles: tuple[Vehicle, ...]
    drive_s: Floats  # by arc
    plough_s: Floats  # by arc
    turn_s: Floats  # by turn
    starts: tuple[tuple[Ints, int], ...]  # the states that so many routes may begin with
    ends: Flags  # by state

    @property
    def closed(self) -> bool:
        """Whether each route ends where it begins."""
        return all(v.start == v.end and v.start.state < 0 for v in self.vehicles)

    @property
    def roams(self) -> bool:
        """Whether a route may begin anywhere."""
        return any(vehicle.roams for vehicle in self.vehicles)

    @property
    def hopper(self) -> float:
        """The largest."""
        return max(vehicle.hopper for vehicle in self.vehicles)

    @cached_property
    def pace_s(self) -> Floats:
        """By arc: the quickest pass, which may be one that ploughs."""
        return np.minimum(self.drive_s, self.plough_s)

    @cached_property
    def out_s(self) -> Floats:
        """By state: the earliest that a vehicle begins it."""
        turns = self.roads.turns
        step_s = self.pace_s[turns.arc[turns.source]] + self.turn_s
        first = np.concatenate([states for states, _ in self.starts])
        return self._spread(turns.source, turns.target, step_s, first)

    @cached_property
    def back_s(self) -> Floats:
        """By state: the least time from its end to the end of the route."""
        turns = self.roads.turns
        step_s = self.turn_s + self.pace_s[turns.arc[turns.target]]
        return self._spread(turns.target, turns.source, step_s, np.flatnonzero(self.ends))

    @cached_property
    def usable(self) -> Flags:
        """By state: whether a route can hold it."""
        return np.isfinite(self.out_s + self.back_s + self.drive_s[self.roads.turns.arc])

    def _spread(self, source: Ints, target: Ints, step_s: Floats, seeds: Ints) -> Floats:
        count, open_ = len(self.ends), np.isfinite(step_s)
        if not len(seeds):
            return np.full(count, np.inf)
        graph = csr_array((step_s[open_], (source[open_], target[open_])), (count, count))
        return np.asarray(dijkstra(graph, indices=seeds, min_only=True))


@dataclass(frozen=True, eq=False, kw_only=True)
class Chore:
    """What every legal plan must do, and with whom."""

    roads: Roads
    crews: tuple[Crew, ...]
    work: Work
    salt: Floats  # by segment, for each sweep
    rank: Ints  # by segment; `ranks` for a street that may be cleared at any time
    ranks: int
    junction_s: Floats  # by vertex: the tasks that are due

    @property
    def fleet(self) -> int:
        """The number of vehicles."""
        return sum(len(crew.vehicles) for crew in self.crews)

    @property
    def closed(self) -> bool:
        """Whether each route ends where it begins."""
        return all(crew.closed for crew in self.crews)

    @cached_property
    def due_ranks(self) -> list[int]:
        """The ranks that have work, in order."""
        return [r for r in np.unique(self.rank[self.work.sweeps > 0]).tolist() if r < self.ranks]

    @property
    def leading_ranks(self) -> list[int]:
        """Those whose order of finishing is reasoned about."""
        return self.due_ranks[:_MOST_ORDERED]

    @cached_property
    def plough_s(self) -> Floats:
        """By arc: the quickest that any vehicle ploughs it."""
        return np.asarray(np.min([crew.plough_s for crew in self.crews], axis=0))


def chore_of(problem: Problem) -> Chore:
    """A problem's chore."""
    roads, ranks = problem.roads, len(problem.goal.finish) - 1
    swept = problem.work.sweeps > 0
    due_s = junctions_due(roads, problem.junction_s, swept | problem.streets_swept_before)
    touched = np.bincount(roads.head[np.repeat(swept, 2)], minlength=len(due_s)) > 0
    # A vehicle under way may plough the rest of the street that it is on, without entering it.
    states = [v.start.state for v in problem.vehicles if v.start.state >= 0]
    begun = np.isin(np.arange(len(swept)), roads.turns.arc[np.array(states, np.int64)] >> 1)
    alike: dict[tuple[int, Site | None], list[Vehicle]] = {}
    for vehicle in problem.vehicles:
        alike.setdefault((vehicle.kind, None if vehicle.roams else vehicle.end), []).append(vehicle)
    return Chore(
        roads=roads,
        crews=tuple(_crew(problem, vehicles, begun) for vehicles in alike.values()),
        work=problem.work.only(~begun),
        salt=problem.salt,
        rank=np.where(problem.any_time, ranks, np.minimum(problem.rank, ranks)),
        ranks=ranks,
        junction_s=due_s * touched,
    )


def merged(crews: Sequence[Crew]) -> Crew:
    """One crew that can do whatever these can, as quickly as the quickest."""
    if len(crews) == 1:
        return crews[0]
    return Crew(
        roads=crews[0].roads,
        vehicles=tuple(vehicle for crew in crews for vehicle in crew.vehicles),
        drive_s=np.min([crew.drive_s for crew in crews], axis=0),
        plough_s=np.min([crew.plough_s for crew in crews], axis=0),
        turn_s=np.min([crew.turn_s for crew in crews], axis=0),
        starts=tuple(start for crew in crews for start in crew.starts),
        ends=np.logical_or.reduce([crew.ends for crew in crews]),
    )


def by_segment(work: Work, by_arc: Floats) -> Floats:
    """The sum over each segment's sweeps, with a free one in its cheaper direction."""
    sides = work.sides * np.where(work.sides > 0, by_arc, 0)
    free = work.free * np.where(work.free > 0, by_arc.reshape(-1, 2).min(axis=1), 0)
    return sides[::2] + sides[1::2] + free


def least_by(groups: Ints, values: Floats, count: int) -> Floats:
    """The least value in each group; infinite where it has none."""
    least = np.full(count, np.inf)
    np.minimum.at(least, groups, values)
    return least


def _crew(problem: Problem, vehicles: list[Vehicle], begun: Flags) -> Crew:
    roads, kind, anywhere = problem.roads, vehicles[0].kind, vehicles[0].roams
    turns, drive_s, plough_s = roads.turns, roads.drive_s[kind], problem.plough_s[kind]
    main = roads.main_arcs[kind][turns.arc]

    def first_states(site: Site) -> Ints:
        if site.state >= 0:  # it may have made its first turn already
            return turns.target[(turns.source == site.state) & np.isfinite(roads.turn_s[kind])]
        return np.flatnonzero(main & (anywhere | (roads.tail[turns.arc] == site.vertex)))

    sites = Counter(Site() if anywhere else vehicle.start for vehicle in vehicles)
    return Crew(
        roads=roads,
        vehicles=tuple(vehicles),
        drive_s=np.where(np.repeat(begun, 2), np.minimum(drive_s, plough_s), drive_s),
        plough_s=plough_s,
        turn_s=roads.turn_s[kind],
        starts=tuple((first_states(site), count) for site, count in sites.items()),
        ends=main & (anywhere | (roads.head[turns.arc] == vehicles[0].end.vertex)),
    )
