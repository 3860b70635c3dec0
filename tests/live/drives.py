"""Small plans, and fixes that keep to them or do not."""

import numpy as np

from snowcore.live.fleet import Fleet
from snowcore.live.lanes import earlier_passes
from snowcore.live.standing import Standing
from snowcore.schemas.live import Fix
from snowcore.schemas.plan import Plan, Route, Step, Summary
from tests.gps.drives import START_S, drive


def timed_plan(town, *routes, kmh=18):
    """Routes of truck-1... A step is a sweep or `drive` and nodes, or `wait` and seconds."""
    made = []
    for number, route in enumerate(routes, start=1):
        steps, clock_s = [], 0.0
        for doing, *nodes in route:
            keys = {"action": "drive"}
            if doing == "wait":
                node = steps[-1].nodes[-1] if steps else route[1][1]
                keys, took_s, nodes = {"action": "wait"}, nodes[0], [node]
            else:
                length_m = np.hypot(*np.diff([town.nodes[n] for n in nodes], axis=0).T).sum()
                took_s = length_m * 3.6 / kmh
                keys["length_m"] = length_m
            if doing not in ("wait", "drive"):
                sweep, interim = ("side", True) if doing == "interim" else (doing, None)
                keys |= {"action": "plough", "sweep": sweep, "interim": interim, "priority": 1}
            steps.append(Step(nodes=nodes, start_s=clock_s, end_s=clock_s + took_s, **keys))
            clock_s += took_s
        made.append(Route(vehicle=f"truck-{number}", type="truck", time_s=clock_s, steps=steps))
    ends_s = [route.time_s for route in made]
    summary = Summary(makespan_s=max(ends_s), total_s=sum(ends_s), vehicles=len(made))
    return Plan(summary=summary, routes=made)


def fixes(town, path, *, after_s=0, start_s=START_S, **keys):
    """As `tests.gps.drives.drive`, by default every 10 s with 5 m of noise."""
    table = drive(town, path, start_s=start_s + after_s, **{"every_s": 10, "noise_m": 5} | keys)
    return [Fix(*row) for row in table[["time_s", "lat", "lon", "working"]].itertuples(False)]


def follow(network, plan, *batches, vehicle="truck-1"):
    """How the plan stands at the last fix, after these have come one batch at a time."""
    fleet = Fleet(network, plan, START_S)
    for batch in batches:
        fleet.take(vehicle, batch)
    fleet.match_strays()
    now_s = max(fix.time_s for batch in batches for fix in batch)
    return Standing.of(fleet, earlier_passes(network, plan, START_S), now_s)


def done(standing):
    """The nodes of each sweep that a re-plan would take as made."""
    progress = standing.fleet.followed(standing.now_s - START_S).progress
    return [tuple(sweep.nodes) for sweep in progress.done]
