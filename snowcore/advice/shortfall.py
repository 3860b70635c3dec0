"""How many vehicles would do, where the fleet cannot cover the work."""

import math
from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.crew import crew
from snowcore.problem.problem import Goal
from snowcore.problem.scope import NO_PARTNER
from snowcore.problem.tasks import NOBODY, Sweep, with_columns
from snowcore.problem.times import TaskTimes
from snowcore.schemas.area import MOST_VEHICLES
from snowcore.search.anchors import anchored
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.convoys import convoy_routes
from snowcore.search.draft import Draft, draft_of, within_limits
from snowcore.search.options import Search, run_on_threads
from snowcore.search.search import run_search
from snowcore.search.starts import first_draft
from snowcore.streets.network import Network

_TRIED_SWEEPS = 30_000  # larger fleets are tried until this many sweeps have been placed
_MOST_TRIES = 8
_MOVES_A_SWEEP = 4  # in each try: more may save a vehicle, and delay the plan


def is_short(draft: Draft) -> bool:
    """Whether work is left for want of vehicles."""
    return NO_PARTNER in draft.problem.left_out.values() or len(draft.left) > 0


def more_vehicles(
    network: Network, times: TaskTimes, draft: Draft, deadline: Deadline
) -> tuple[int, bool]:
    """How many more vehicles would do, and whether they would do all of the work.

    The count comes from routes really built, so it is enough, if not always the least.
    """
    more, complete = _for_the_rest(network, draft)
    if draft.problem.swept_before.any():
        return int(more.sum()), complete
    tries = min(_TRIED_SWEEPS // network.sweeps.sum(), _MOST_TRIES)
    if complete and (fewer := _fewer(network, times, draft, more, tries, deadline)):
        return fewer, True
    further = more
    for _ in range(tries):
        if not further.any():
            break
        larger = _with_more(network, more)
        draft = within_limits(
            first_draft(build_problem(larger, times), "balanced", Deadline(), 0).draft
        )
        if not is_short(draft):
            break
        further, complete = _for_the_rest(larger, draft)
        more += np.ceil(further / 2).astype(np.int64)
    return int(more.sum()), complete


def _fewer(
    network: Network, times: TaskTimes, draft: Draft, more: Ints, tries: int, deadline: Deadline
) -> int:
    """The first count up to `more` with which a short search does all the work; or 0.

    Each count is guessed from the share of the work that the one before it did.
    """
    count, fleet = 0, len(network.area.fleet)
    for _ in range(tries):
        problem = draft.problem
        work_s, left_s = (
            problem.least_plough_s(),
            replace(problem, tasks=draft.left).least_plough_s(),
        )
        count += max(math.ceil((fleet + count) * left_s / max(work_s - left_s, 1)), 1)
        if count > more.sum() or deadline.passed:
            break
        by_type = np.diff(np.rint(np.cumsum(more) * count / more.sum()), prepend=0)
        problem = build_problem(_with_more(network, by_type.astype(np.int64)), times)
        search = Search(iterations=_MOVES_A_SWEEP * len(problem.tasks))
        found = run_search(problem, search, deadline.share(0.5), run_on_threads, prove=False)
        if not is_short(draft := within_limits(found.draft)):
            return count
    return 0


def _with_more(network: Network, more: Ints) -> Network:
    vehicles = [
        spec.model_copy(update={"count": spec.count + int(extra)})
        for spec, extra in zip(network.area.vehicles, more, strict=True)
    ]
    return replace(network, area=network.area.model_copy(update={"vehicles": vehicles}))


def _for_the_rest(network: Network, draft: Draft) -> tuple[Ints, bool]:
    """By type: the fresh vehicles that the work left takes, and whether they do all of it."""
    problem, tasks = draft.problem, draft.problem.tasks
    # One vehicle must make all sweeps of a street with a middle one.
    begun = np.intersect1d(tasks["visit"][tasks["kind"] == Sweep.MIDDLE], draft.left["visit"])
    left = tasks[np.isin(tasks["id"], draft.left["id"]) | np.isin(tasks["visit"], begun)]
    models = list({vehicle.kind: vehicle for vehicle in crew(network, problem.roads)}.values())
    left = with_columns(left, rank=0, pin=NOBODY)
    rest = replace(problem, tasks=left, goal=Goal(vehicle_s=3600.0))
    more, each = _partners(network, draft), int(max(2, rest.work.sides.max()))
    while len(left):
        rest = replace(rest, vehicles=tuple(replace(v, least_work_s=0) for v in models * each))
        rest = anchored(rest, [np.zeros(0, np.int64)] * len(rest.vehicles), left)
        routes = Annealer(rest, convoy_routes(rest, Deadline().within(1), 0)).fill().fill().routes()
        tried = within_limits(draft_of(rest, routes))
        sweeps, undone = tried.timetable.sweeps, tried.left["segment"]
        useful = sweeps["vehicle"][~np.isin(sweeps["arc"] >> 1, undone)]  # they finish a street
        used, complete = np.isin(np.arange(len(routes)), useful).reshape(each, -1), not len(undone)
        if (
            complete
            or (each > len(left) or not (used.all(axis=0).any() or models[0].roams))
            or used.size > MOST_VEHICLES
        ):
            more[[model.kind for model in models]] += used.sum(axis=0)
            return more, complete
        each *= 3
    return more, True


def _partners(network: Network, draft: Draft) -> Ints:
    """By type: the vehicles that tandem streets lack."""
    problem, more = draft.problem, np.zeros(len(network.area.vehicles), np.int64)
    for segment in (segment for segment, why in problem.left_out.items() if why == NO_PARTNER):
        arcs = slice(2 * segment, 2 * segment + 2)
        kind = problem.plough_s[:, arcs].min(axis=1).argmin()
        made = problem.work.sides[arcs]  # 0 in a direction that no vehicle can drive
        more[kind] = max(more[kind], (network.sides[arcs] - made)[made > 0].max())
    return more
