"""A plan laid out as arrays of steps and of moves, with the turn that leads into each move."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, offsets
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import DoneSweep, Position, Progress
from snowcore.streets.turns import Turn
from snowcore.verify.access import RoadRules
from snowcore.verify.faults import SLACK_S, Fault, Kind
from snowcore.verify.snow import Snow
from snowcore.verify.survey import Survey

NO_TURN, BANNED = -1, -2


class Replay:
    """A *move* drives one link. Steps and moves are numbered through the whole plan."""

    def __init__(self, survey: Survey, plan: Plan) -> None:
        self.survey, self.network, self.plan = survey, survey.network, plan
        self.rules = RoadRules(survey)
        self.access = self.rules.access  # by type
        self.progress = plan.resumed.progress if plan.resumed else Progress(at_s=0)
        self.kinds = np.array([survey.kind_of[each.vehicle] for each in plan.routes], np.int64)
        storm, leave_cm = plan.storm, survey.area.storm.leave_cm
        self.snow = Snow(storm.snowfall, storm.at_s, leave_cm) if storm else None

        # By step
        self.steps = [step for route in plan.routes for step in route.steps]
        self.first_step = np.cumsum([0, *(len(route.steps) for route in plan.routes)])  # by route
        self.step_route = np.repeat(np.arange(len(plan.routes)), np.diff(self.first_step))
        self.action = np.array([step.action for step in self.steps], "U8")
        self.sweep = np.array([step.sweep or "" for step in self.steps], "U6")
        self.start_s = np.array([step.start_s for step in self.steps], np.float64)
        self.end_s = np.array([step.end_s for step in self.steps], np.float64)
        self.point = survey.points(step.nodes[0] for step in self.steps)
        yard = survey.points(each.steps[-1].nodes[-1] for each in plan.routes if each.steps)
        yard = yard[np.unique(self.step_route, return_inverse=True)[1]]
        self.in_yard = (self.action == "wait") & (self.point == yard) & (storm is not None)

        # By move
        self.link, self.step = survey.links_along([step.nodes for step in self.steps])
        self.route = self.step_route[self.step]
        self.first_move = offsets(self.route, len(plan.routes))  # by route
        self.kind = self.kinds[self.route]
        self.arc, self.segment = survey.arc[self.link], survey.segment[self.link]
        self.length_m = survey.length_m[self.link]
        self.ploughs = (self.action == "plough")[self.step]
        interim = np.array([bool(step.interim) for step in self.steps], np.bool_)
        self.clears = self.ploughs & ~interim[self.step]  # a sweep of the last, or only, clearing
        self.afresh = self._afresh()  # it leaves the yard, in any direction
        self.salt_kg = self.length_m * survey.salt_kg_per_m[self.segment] * self.ploughs
        self.before = np.roll(self.link, 1)  # the link driven before, or -1
        self.turn = np.full(len(self.link), NO_TURN)  # index in `rules.turns`
        self.state = self.arc.copy()  # in the turn graph, which remembers a ban's earlier ways
        drives = np.union1d(self.first_move, np.flatnonzero(self.afresh)).tolist()
        for first, last in pairwise(drives):
            self._follow_turns(first, last)

    def position(self, route: int) -> Position | None:
        """Where a re-plan finds the vehicle, if it has left."""
        return self.progress.positions.get(self.plan.routes[route].vehicle)

    def arrival(self, position: Position | None) -> tuple[int, int]:
        """The link just driven and the turn graph's state, or -1 for each where there is none."""
        if position is None:
            return -1, -1
        link = int(self.survey.links_along([position.nodes[-2:]])[0][0])
        if link < 0 or not self.rules.drivable[self.survey.arc[link]]:
            return link, -1
        state = -1
        for arc in self.network.arcs_along(position.nodes):
            _, state = self._turns.get((state, arc), (BANNED, arc))
        return link, state

    def rests(self, route: int) -> bool:
        """Whether a storm's re-plan finds the vehicle in the yard."""
        position = self.position(route)
        return bool(self.snow and position and position.rested_s is not None)

    def _afresh(self) -> Flags:
        resting = [route for route in range(len(self.kinds)) if self.rests(route)]
        waits = np.flatnonzero(self.in_yard)
        moves = np.append(np.searchsorted(self.step, waits), self.first_move[resting])
        routes = np.append(self.step_route[waits], np.array(resting, np.int64))
        afresh = np.zeros(len(self.link), np.bool_)
        afresh[moves[moves < self.first_move[routes + 1]]] = True
        return afresh

    def _follow_turns(self, first: int, last: int) -> None:
        position = None if self.afresh[first] else self.position(self.route[first])
        survey, (link, state) = self.survey, self.arrival(position)
        if link >= 0 and survey.head[link] != survey.tail[self.link[first]]:
            link = survey.last_link[survey.arc[link]]  # it finishes the segment that it is on
        if survey.head[link] != survey.tail[self.link[first]]:
            state = -1
        self.before[first] = link if state >= 0 else -1
        before, arc = self.before[first:last], self.arc[first:last]
        goes_on = (before >= 0) & (survey.arc[before] == arc) & (before != survey.last_link[arc])
        enters = first + np.flatnonzero(~goes_on)
        turns, states, known = [], [state], self._turns
        for next_arc in self.arc[enters].tolist():
            turn, state = known.get((state, next_arc), (BANNED, next_arc))
            turns.append(turn)
            states.append(state)
        self.turn[enters] = turns
        self.state[first:last] = np.array(states)[np.cumsum(~goes_on)]
        mid_street = before != survey.last_link[survey.arc[before]]
        self.turn[first:last][mid_street & ~goes_on] = BANNED
        self.turn[first:last][before < 0] = NO_TURN

    @cached_property
    def _turns(self) -> dict[tuple[int, int], tuple[int, int]]:
        """The turn from a state into an arc, and the state that it leads to."""
        turns = self.rules.turns
        keys = zip(turns.source.tolist(), turns.arc[turns.target].tolist(), strict=True)
        return dict(zip(keys, enumerate(turns.target.tolist()), strict=True))

    @cached_property
    def turn_kind(self) -> Ints:
        """By move: the `Turn` that leads into it."""
        kind = np.append(self.rules.turns.kind, [Turn.NONE, Turn.NONE])[self.turn]
        return np.where(self.before == self.link ^ 1, Turn.U_TURN, kind)

    def sweeps(self, *kinds: str) -> Flags:
        """By move: whether it is a sweep of one of these kinds, and no interim pass."""
        return np.isin(self.sweep, kinds)[self.step] & self.clears

    def done(self, *kinds: str) -> Ints:
        """By link: the sweeps of these kinds that were made before a re-plan."""
        lines = [d.nodes for d in self.progress.done if d.sweep in kinds and self._lasts(d)]
        links, _ = self.survey.links_along(lines)
        return np.bincount(links[links >= 0], minlength=len(self.survey.arc))

    def _lasts(self, sweep: DoneSweep) -> bool:
        """Whether a sweep that was made is part of the last clearing."""
        if self.snow is None or sweep.start_s is None:
            return not sweep.interim
        began_s = sweep.start_s - self.progress.at_s
        return not sweep.interim and began_s + SLACK_S >= self.snow.ends_s

    def by_step(self, amounts: Floats) -> Floats:
        """An amount of each move, summed for each step."""
        return np.bincount(self.step, amounts, len(self.steps)).astype(np.float64)

    def by_route(self, amounts: Floats) -> Floats:
        """An amount of each move, summed for each route."""
        return np.bincount(self.route, amounts, len(self.plan.routes)).astype(np.float64)

    @cached_property
    def route_s(self) -> Floats:
        """By route: when it ends."""
        return np.array([each.steps[-1].end_s if each.steps else 0.0 for each in self.plan.routes])

    def fault(self, kind: Kind, step: int, message: str) -> Fault:
        """A fault of one step."""
        route = self.step_route[step]
        number = int(step - self.first_step[route]) + 1
        return Fault(kind, message, self.plan.routes[route].vehicle, number)

    def faults(self, kind: Kind, moves: Flags, text: str | Callable[[int], str]) -> Iterator[Fault]:
        """A fault for each step with such moves. In the text, `{street}` names the first."""
        found = np.flatnonzero(moves)
        for move in found[np.unique(self.step[found], return_index=True)[1]].tolist():
            message = text if isinstance(text, str) else text(move)
            street = self.survey.describe(self.link[move])
            yield self.fault(kind, self.step[move], message.replace("{street}", street))
