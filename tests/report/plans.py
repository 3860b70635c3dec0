"""Plans written by hand, so that every figure in a test can be checked by eye."""

from datetime import datetime
from zoneinfo import ZoneInfo

from snowcore.schemas.plan import LowerBound, Plan, Route, Step, Summary
from tests.towns import Town, rule, way

HOLM = "Holm & Søn <Øst>"
HELSINKI = "Europe/Helsinki"
EVENING = datetime(2026, 1, 10, 18, tzinfo=ZoneInfo(HELSINKI))
FORMULA = "=1+1"
MARKUP = '</script><b id="injected">"x'


def steps(*specs):
    """Each spec is an action or a kind of sweep, its nodes, its seconds, and perhaps a priority."""
    made, start_s = [], 0
    for kind, nodes, seconds, *priority in specs:
        work = {"action": kind}
        if kind in ("side", "middle", "single"):
            work = {"action": "plough", "sweep": kind, "priority": (priority or [1])[0]}
        made.append(Step(**work, nodes=nodes, start_s=start_s, end_s=start_s + seconds))
        start_s += seconds
    return made


def route(*specs, vehicle="truck-1", **figures):
    return Route(vehicle=vehicle, type="truck", steps=steps(*specs), **figures)


def plan_of(*routes, summary=None, **parts):
    times_s = [each.steps[-1].end_s for each in routes if each.steps]
    done_s = {}
    for step in (step for each in routes for step in each.steps if step.priority is not None):
        done_s[step.priority] = max(done_s.get(step.priority, 0), step.end_s)
    figures = {"makespan_s": max(times_s, default=0), "total_s": sum(times_s)}
    figures |= {"priority_done_s": done_s, **(summary or {})}
    return Plan(summary=Summary(**figures), routes=list(routes), **parts)


def village(**keys):
    """A main street from 1 east over 2 to 3, a dead end north from 2 to 4, and an island."""
    nodes = {1: (0, 0), 2: (400, 0), 3: (800, 0), 4: (400, 300), 5: (0, 200), 6: (200, 200)}
    ways = [
        way(1, 2, 3, name=HOLM, highway="primary"),
        way(2, 4, name=FORMULA),
        way(5, 6, name=MARKUP),
    ]
    rules = [rule("main", "primary"), rule("local", "residential", priority=2)]
    return Town(nodes, ways).network(**{"streets": rules, **keys})


def village_plan(**parts):
    """truck-1 clears the main street in 40 minutes, and truck-2 the dead end in an hour."""
    main = [("side", nodes, 600) for nodes in ([1, 2], [2, 3], [3, 2], [2, 1])]
    north = [("drive", [1, 2], 300), ("side", [2, 4], 900, 2), ("junction", [4], 300)]
    back = [("side", [4, 2], 900, 2), ("drive", [2, 1], 300), ("refill", [1], 900)]
    figures = {"plough_km": 2.2, "drive_km": 0.8, "salt_kg": 1500, "unserved_km": 0.2}
    return plan_of(
        route(*main, plough_km=1.6),
        route(*north, *back, vehicle="truck-2", plough_km=0.6, drive_km=0.8, salt_kg=1500),
        summary={**figures, "lower_bound": LowerBound(makespan_s=3470), "gap": 3600 / 3470 - 1},
        unserved=[{"nodes": [5, 6], "reason": "an island", "street": MARKUP, "length_m": 200}],
        **parts,
    )
