"""A storm plan written by hand: 1 cm an hour for ten hours, from 18:00."""

from snowcore.schemas.plan import LowerBound, Outlook, Service, StormFigures
from snowcore.schemas.snowfall import Snowfall
from tests.report.plans import EVENING, HELSINKI, HOLM, plan_of, route, village
from tests.towns import rule

HOUR = 3600
MAIN = [("side", nodes, 900) for nodes in ([1, 2], [2, 3], [3, 2], [2, 1])]
NORTH = [("drive", [1, 2], 900), ("side", [2, 4], 900, 2), ("side", [4, 2], 900, 2)]


def storm_village(**keys):
    rules = [
        rule("main", "primary", max_cm=3, deadline_h=2),
        rule("local", "residential", priority=2, max_cm=12, deadline_h=0.5),
    ]
    fleet = [{"name": "truck", "count": 2, "rest_h": 3}]
    return village(**{"streets": rules, "vehicles": fleet, "timezone": HELSINKI, **keys})


def laps(vehicle, *waits_and_laps):
    """Hours in the yard, each followed by a lap's steps. The last lap is the last clearing."""
    specs, numbers = [], []
    for number, (hours, lap) in enumerate(waits_and_laps, start=1):
        specs += [("wait", [1], hours * HOUR), *lap]
        numbers += [None, *[number] * len(lap)]
    made = route(*specs, vehicle=vehicle)
    for step, number in zip(made.steps, numbers, strict=True):
        step.lap = number
        step.interim = True if step.sweep and number < len(waits_and_laps) else None
    return made


def storm_plan(**parts):
    """truck-1 does the main street at 20:00, 22:00 and 03:00, truck-2 the dead end at 03:00."""
    main = Service(
        priority=1, deepest_cm=5, overdue_km_h=3.2, overdue_km=1.6, longest_s=7200, streets=[HOLM]
    )
    local = Service(priority=2, deepest_cm=9.8, overdue_km_h=0, overdue_km=0, longest_s=0)
    worse = main.model_copy(update={"deepest_cm": 7.5, "longest_s": 3 * HOUR})
    storm = StormFigures(
        snowfall=Snowfall.even(EVENING, 10, 10),
        snow_ends_s=9 * HOUR,
        service=[main, local],
        outlooks=[
            Outlook(case="heavier", overdue=7, service=[worse, local], left_cm=1.1),
            Outlook(case="earlier", overdue=0, service=[local], left_cm=0),
        ],
        more_vehicles=1,
    )
    refilled = [("refill", [1], HOUR / 2), *MAIN]
    figures = {"storm_cost": 11, "lower_bound": LowerBound(storm_cost=8.88)}
    return plan_of(
        laps("truck-1", (2, MAIN), (0.5, refilled), (4, MAIN)),
        laps("truck-2", (9, [*NORTH, ("drive", [2, 1], 900)])),
        summary={"plough_km": 5.4, "salt_kg": 1500, **figures},
        **{"snow_cm": 10, "storm": storm, **parts},
    )
