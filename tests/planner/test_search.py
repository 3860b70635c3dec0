"""Seeds, starts, limits and runners."""

import pickle
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from snowcore.planner import make_plan
from snowcore.problem.times import default_times
from snowcore.search.options import Search, Start
from snowcore.studies.sizing import size_fleet
from snowcore.verify import verify
from tests.planner.plans import ITERATIONS, planned


def test_the_same_seed_and_iterations_give_the_same_plan_on_any_runner(network):
    """The second runner is like a cluster's: it takes copies of the jobs, in another order."""
    names = []

    def afar(jobs):
        names.extend(job.name for job in jobs)
        return [pickle.loads(pickle.dumps(job))() for job in reversed(jobs)][::-1]

    routes = planned(network, seed=7).routes
    assert planned(network, seed=7).routes == routes
    assert make_plan(network, Search(iterations=ITERATIONS, seed=7), runner=afar).routes == routes
    assert {"bound", "route truck-1", "route truck-2"} <= set(names)


@pytest.mark.parametrize("start", get_args(Start))
def test_every_start_gives_a_legal_plan_and_the_search_never_worsens_it(network, start):
    plan = planned(network, start=start, iterations=50)
    assert start in ("auto", plan.search.start)
    assert plan.summary.objective <= plan.search.convergence[0].objective + 1


def test_an_earlier_plan_is_a_start_even_with_a_route_deleted(network):
    earlier = planned(network, iterations=3000)
    again = planned(network, start=earlier, iterations=0)
    assert again.summary.objective <= earlier.summary.objective + 1
    edited = earlier.model_copy(update={"routes": earlier.routes[:1]})
    assert planned(network, start=edited).summary.plough_km == earlier.summary.plough_km


def test_no_time_at_all_still_gives_a_whole_plan(network):
    hurried = planned(network, seconds=0, iterations=None)
    assert hurried.summary.plough_km == planned(network).summary.plough_km


def test_ctrl_c_keeps_the_best_plan_so_far(network):
    heard = []

    def watch(_, best):
        heard.append(best.objective)
        if len(heard) == 3:
            raise KeyboardInterrupt

    plan = make_plan(network, Search(iterations=ITERATIONS), watch=watch)
    assert verify(network, plan) == []
    assert (len(heard), plan.summary.objective) == (3, heard[-1])


def test_learned_times_steer_the_plan(network):
    times = default_times(network)
    slower = np.random.default_rng(0).uniform(2, 3, times.plough_s.shape)
    times = replace(times, plough_s=times.plough_s * slower, measured=~times.measured, learned=True)
    plan = planned(network, times)
    assert plan.summary.measured_share == 1
    assert plan.summary.lower_bound.total_s > planned(network).summary.total_s


def test_more_vehicles_finish_sooner(network):
    plans = size_fleet(network, [1, 2, 4], Search(iterations=ITERATIONS))
    assert [plan.summary.vehicles for plan in plans] == [1, 2, 4]
    one, two, four = (plan.summary.makespan_s for plan in plans)
    assert one > 1.5 * two > 1.5 * 1.3 * four
