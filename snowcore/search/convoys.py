"""Tandem ploughing: teams that make their sweeps in one order, so that none waits for ever."""

from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem, Vehicle, Work
from snowcore.search.anneal.annealer import Annealer, Cooling, Routes, no_routes
from snowcore.search.tidy import states_for

_MOVES_A_SWEEP = 150
_LIMIT_SHARE = 0.95  # a team's waits are not known yet


def convoy_routes(problem: Problem, deadline: Deadline, seed: int) -> Routes:
    """Each vehicle's tandem sweeps, the most urgent first. The search leaves these in place."""
    routes, busy_s = no_routes(problem), np.zeros(len(problem.vehicles))
    arcs = np.flatnonzero(np.repeat(problem.tandem, 2) & (problem.work.sides > 0))
    traits = np.column_stack([problem.rank[arcs >> 1], np.isfinite(problem.plough_s[:, arcs]).T])
    kinds, group_of = np.unique(traits, axis=0, return_inverse=True)
    for group, (_, *able) in enumerate(kinds):
        mine = arcs[group_of == group]
        teams = _teams(problem, np.array(able, np.bool_), problem.work.sides[mine].max(), busy_s)
        leaders = _leaders_problem(problem, mine, teams, busy_s)
        annealer = Annealer(leaders, no_routes(leaders), seed=seed).fill()
        mean_s = leaders.least_plough_s() / len(mine)
        cooling = Cooling(
            moves=_MOVES_A_SWEEP * len(mine),
            seconds=deadline.left_s / (len(kinds) - group),
            temperature_s=(mean_s * leaders.goal.total, mean_s * leaders.goal.total / 30),
            softness_s=(5 * mean_s, mean_s),
        )
        annealer.anneal(cooling, deadline)
        for team, route, seconds in zip(teams, annealer.routes(), annealer.times_s, strict=True):
            led = problem.roads.turns.arc[route]
            busy_s[team] += seconds
            for place, member in enumerate(team):
                own = led[problem.work.sides[led] > place]
                states = states_for(problem, problem.vehicles[member].kind, own)
                routes[member] = np.concatenate([routes[member], states])
    return routes


def _teams(problem: Problem, able: Flags, width: int, busy_s: Floats) -> Ints:
    """As many teams as there are vehicles for, of the least busy, with like beside like."""
    kinds = np.array([vehicle.kind for vehicle in problem.vehicles])
    crew = np.flatnonzero(able[kinds])
    crew = crew[np.argsort(busy_s[crew], kind="stable")][: len(crew) // width * width]
    return np.sort(crew).reshape(-1, width)


def _leaders_problem(problem: Problem, arcs: Ints, teams: Ints, busy_s: Floats) -> Problem:
    """One sweep of each arc, by one vehicle for each team."""
    sides, none = np.zeros_like(problem.work.sides), np.zeros_like(problem.tandem)
    sides[arcs] = 1
    goal = problem.goal
    return replace(
        problem,
        work=Work(sides=sides, free=np.zeros_like(problem.work.free), ordered=none),
        vehicles=tuple(_leader(problem, team, busy_s[team].max()) for team in teams),
        goal=replace(goal, total=max(goal.total * teams.shape[1], 0.1), spread_m=0.0, change=0.0),
        tandem=none,
    )


def _leader(problem: Problem, team: Ints, busy_s: float) -> Vehicle:
    members = [problem.vehicles[number] for number in team]
    return replace(
        members[0],
        hopper=min(member.hopper for member in members),
        shift_s=_LIMIT_SHARE * min(member.shift_s for member in members) - busy_s,
        range_m=_LIMIT_SHARE * min(member.range_m for member in members),
        most_work_s=min(member.most_work_s for member in members) - busy_s,
        least_work_s=0.0,
    )
