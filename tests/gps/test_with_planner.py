"""Logs of real plans: matched, learned from, and re-planned by."""

from collections import Counter

import pytest

from ops.benchmarks.gps_simulation import START_S, score, simulated_fixes
from snowcore.gps import Log, follow_plan, learn_times, match_log, observe
from snowcore.planner import make_plan, replan
from snowcore.search.options import Search

SEARCH = Search(iterations=200)


@pytest.fixture
def plan(network):
    return make_plan(network, SEARCH)


def matched(network, fixes):
    return match_log(network, Log.from_frame(fixes, "simulated"))


def sweeps(plan):
    return [step for route in plan.routes for step in route.steps if step.sweep]


def test_a_plans_log_is_matched_to_the_plan(network, plan):
    tracks = matched(network, simulated_fixes(network, plan, 5)).tracks
    truth = [step.nodes for route in plan.routes for step in route.steps]
    assert score(network, truth, [track.nodes for track in tracks]) > 0.97


def test_a_slower_night_makes_a_longer_plan(network, plan):
    fixes = simulated_fixes(network, plan, 4)
    slower = fixes.assign(time_s=START_S + 1.5 * (fixes["time_s"] - START_S))
    times = learn_times(network, observe(matched(network, slower).tracks)).times
    summary = make_plan(network, SEARCH, times=times).summary
    assert summary.total_s == pytest.approx(1.5 * plan.summary.total_s, rel=0.15)
    assert summary.measured_share > 0.8


@pytest.mark.parametrize("blade", [True, False])
def test_a_replan_makes_the_sweeps_that_the_log_lacks(network, plan, blade):
    at_s, fixes = plan.summary.makespan_s / 2, simulated_fixes(network, plan, 3)
    fixes = fixes[fixes["time_s"] <= START_S + at_s]
    match = matched(network, fixes if blade else fixes.assign(working=-1))
    progress = follow_plan(network, plan, match, START_S, at_s).progress
    done = Counter(tuple(sweep.nodes) for sweep in progress.done)
    assert done <= Counter(tuple(step.nodes) for step in sweeps(plan) if step.start_s < at_s)
    assert done >= Counter(tuple(step.nodes) for step in sweeps(plan) if step.end_s < at_s - 20)
    assert len(sweeps(replan(network, plan, progress, SEARCH))) == len(sweeps(plan)) - done.total()
