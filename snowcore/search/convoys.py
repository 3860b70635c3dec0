"""Tandem ploughing: teams that make their sweeps in one order, so that none waits for ever."""

from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, Records
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.tasks import Routes, earlier_equals, stops, with_columns
from snowcore.search.anneal.annealer import Annealer, Cooling
from snowcore.search.assign import states_for

_MOVES_A_SWEEP = 150  # more shortens the teams' routes little, and delays the search
_LIMIT_SHARE = 0.95  # a team's waits are not known yet


def convoy_routes(problem: Problem, deadline: Deadline, seed: int) -> Routes:
    """Each vehicle's tandem sweeps, the most urgent first. The search leaves these in place."""
    routes, busy_s = problem.no_routes(), np.zeros(len(problem.vehicles))
    tandem = problem.tasks[problem.tasks["tandem"]]
    leads = tandem[earlier_equals(tandem["arc"]) == 0]
    traits = np.column_stack([leads["rank"], np.isfinite(problem.plough_s[:, leads["arc"]]).T])
    kinds, group_of = np.unique(traits, axis=0, return_inverse=True)
    for group, (_, *able) in enumerate(kinds):
        tasks = leads[group_of == group]
        width = problem.work.sides[tasks["arc"]].max()
        teams = _teams(problem, np.array(able, np.bool_), width, busy_s)
        leaders = _leaders_problem(problem, tasks, teams, busy_s)
        annealer = Annealer(leaders, leaders.no_routes(), seed).fill()
        mean_s = leaders.least_plough_s() / len(tasks)
        cooling = Cooling(
            moves=_MOVES_A_SWEEP * len(tasks),
            seconds=deadline.left_s / (len(kinds) - group),
            temperature_s=(mean_s * leaders.goal.total, mean_s * leaders.goal.total / 30),
            softness_s=(5 * mean_s, mean_s),
        )
        annealer.anneal(cooling, deadline)
        for team, led, ends_s in zip(teams, annealer.routes(), annealer.finishes_s, strict=True):
            busy_s[team] += ends_s[-1]
            for place, member in enumerate(team):
                routes[member] = np.concatenate(
                    [routes[member], _beside(problem, led, place, member)]
                )
    return routes


def _beside(problem: Problem, led: Records, place: int, member: int) -> Records:
    """The sweeps of the vehicle in one place of a team, along its leader's route."""
    arcs = problem.roads.turns.arc[led["state"]]
    wide = problem.work.sides[arcs] > place
    ids = problem.tasks["id"][problem.rows(led["task"][wide]) + place]
    return stops(ids, states_for(problem, problem.vehicles[member].kind, arcs[wide]))


def _teams(problem: Problem, able: Flags, width: int, busy_s: Floats) -> Ints:
    """As many teams as there are vehicles for, of the least busy, with like beside like."""
    kinds = np.array([vehicle.kind for vehicle in problem.vehicles])
    crew = np.flatnonzero(able[kinds])
    crew = crew[np.argsort(busy_s[crew], kind="stable")][: len(crew) // width * width]
    return np.sort(crew).reshape(-1, width)


def _leaders_problem(problem: Problem, tasks: Records, teams: Ints, busy_s: Floats) -> Problem:
    """One sweep of each arc, by one vehicle for each team."""
    goal, plough_s = problem.goal, problem.plough_s[:, tasks["arc"]].sum(axis=1)
    return replace(
        problem,
        tasks=with_columns(tasks, tandem=False),
        vehicles=tuple(_leader(problem, team, plough_s, busy_s[team].max()) for team in teams),
        goal=replace(goal, total=max(goal.total * teams.shape[1], 0.1), spread_m=0.0, change=0.0),
    )


def _leader(problem: Problem, team: Ints, plough_s: Floats, busy_s: float) -> Vehicle:
    """A team keeps to its slowest member's pace, and to the tightest of its limits."""
    members = [problem.vehicles[number] for number in team]
    return replace(
        max(members, key=lambda member: plough_s[member.kind]),
        hopper=min(member.hopper for member in members),
        shift_s=_LIMIT_SHARE * min(member.shift_s for member in members) - busy_s,
        range_m=_LIMIT_SHARE * min(member.range_m for member in members),
        most_work_s=min(member.most_work_s for member in members) - busy_s,
        least_work_s=0.0,
    )
