"""Plans written by hand: "side 1 2, junction 2, wait 2 30, drive 2 1".

Times follow from the town's metres, at 15 km/h ploughing and 30 km/h driving. "+45" adds a turn.
"pass 1 2" is an interim pass.
"""

import math
from itertools import pairwise

from snowcore.schemas.plan import Plan, Route, Step, Summary
from snowcore.verify import verify

FREE_TURNS = {"straight": 0, "right": 0, "left": 0, "u_turn": 0}
PAUSE_S = {"junction": 20, "refill": 900}


def route(town, script, vehicle="truck-1"):
    steps, now_s = [], 0.0
    for line in filter(None, script.split(",")):
        line, _, turn_s = line.partition("+")
        word, *numbers = line.split()
        nodes = [int(number) for number in numbers]
        if word == "wait":
            nodes, seconds = nodes[:1], nodes[1]
        else:
            metres = sum(math.dist(town.nodes[a], town.nodes[b]) for a, b in pairwise(nodes))
            seconds = PAUSE_S.get(word, metres * 3.6 / (30 if word == "drive" else 15))
        sweep = word if word in ("single", "middle", "side") else None
        sweep, interim = ("side", True) if word == "pass" else (sweep, None)
        end_s = now_s + seconds + float(turn_s or 0)
        action = "plough" if sweep else word
        steps.append(Step(action=action, sweep=sweep, nodes=nodes, start_s=now_s, end_s=end_s))
        steps[-1].interim, now_s = interim, end_s
    return Route(vehicle=vehicle, type=vehicle.split("-")[0], steps=steps)


def plan_of(town, *scripts, unserved=(), needed=None, progress=None, **named):
    """The scripts of truck-1, truck-2 and so on, and by keyword those of another type's first."""
    routes = [route(town, script, f"truck-{n}") for n, script in enumerate(scripts, start=1)]
    routes += [route(town, script, f"{name}-1") for name, script in named.items()]
    ends_s = [each.steps[-1].end_s if each.steps else 0 for each in routes]
    return Plan(
        summary=Summary(makespan_s=max(ends_s), total_s=sum(ends_s), vehicles_needed=needed),
        routes=routes,
        unserved=[{"nodes": nodes, "reason": "left"} for nodes in unserved],
        resumed=progress and {"progress": {"at_s": 60, **progress}},
    )


def kinds(town, plan, times=None, **keys):
    """The kinds of fault in a plan. Turns are free unless `turns` is given."""
    network = town.network(**{"turns": FREE_TURNS, **keys})
    return {fault.kind for fault in verify(network, plan, times)}


def trucks(count=1, **keys):
    return [{"name": "truck", "count": count, **keys}]
