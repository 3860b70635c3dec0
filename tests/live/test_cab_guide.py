"""The cab page's guidance, by its own JavaScript, on routes that are written by hand."""

from datetime import UTC, datetime
from importlib.resources import files
from itertools import groupby, pairwise

import pytest

from snowcore.live.cab_route import cab_route
from snowcore.report.signposts import Signposts
from snowcore.schemas.plan import StormFigures
from snowcore.schemas.snowfall import Snowfall
from tests.gps.drives import START_S, drive
from tests.report.conftest import browser  # noqa: F401
from tests.report.plans import plan_of, route
from tests.towns import Town, ban, way

#  7 - 8 - 9 - 12
#  4 - 5 - 6 - 11     Blocks of 200 m, and a dead end south of 2
#  1 - 2 - 3 - 10
NODES = {n: (200 * ((n - 1) % 3), 200 * ((n - 1) // 3)) for n in range(1, 10)}
NODES |= {10: (600, 0), 11: (600, 200), 12: (600, 400), 13: (200, -120)}
LINES = {"South": (1, 2, 3, 10), "Middle": (4, 5, 6, 11), "North": (7, 8, 9, 12), "Close": (2, 13)}
LINES |= {"West": (1, 4, 7), "Mill": (2, 5, 8), "Church": (3, 6, 9), "East": (10, 11, 12)}
WAYS = [way(*pair, name=name) for name, line in LINES.items() for pair in pairwise(line)]
TOWN = Town(NODES, WAYS)
VIEWS = """([data, fixes, blocksAt]) => {
  const guide = new Guide(data);
  return fixes.map(([timeS, lat, lon], n) => {
    guide.take({ timeS, lat, lon, accuracyM: 5 });
    if (n === blocksAt) guide.follower.block(guide.streetsAhead()[1].arc);
    const { state, next, lap } = guide.view(timeS);
    return [state, `${next.say} ${next.street}`.trim(), lap ?? 0];
  });
}"""


@pytest.fixture(scope="module")
def page(browser):  # noqa: F811
    page = browser.new_page()
    for name in ("route", "belief", "streets", "follower", "guide"):
        script = files("snowcore.flows.web") / "templates" / f"cab_{name}.js"
        page.add_script_tag(content=script.read_text("utf-8"))
    return page


def ploughing(*nodes):
    return [("side", list(pair), 40) for pair in pairwise(nodes)]


def told(page, plan, *drives, town=TOWN, blocks_at=-1, **keys):
    """What the screen shows in turn. What is there for a fix or two is left out."""
    data = cab_route(Signposts(town.network(**keys)), plan, "truck-1", START_S)
    fixes = [row for each in drives for row in each[["time_s", "lat", "lon"]].values.tolist()]
    views = page.evaluate(VIEWS, [data, fixes, blocks_at])
    lasting = [view for view, same in groupby(map(tuple, views)) if len(list(same)) > 1]
    return [view if plan.storm else view[:2] for view, _ in groupby(lasting)]


def on_route(*cues):
    return [("driving", cue) for cue in cues]


@pytest.mark.parametrize(("every_s", "kmh"), [(1, 18), (10, 12), (5, 35)])
def test_it_keeps_its_place_on_a_route_that_crosses_and_repeats_itself(page, every_s, kmh):
    path = [1, 2, 5, 8, 7, 4, 5, 6, 3, 2, 5, 6, 3, 2, 13, 2, 1]
    driven = drive(TOWN, [*path, {"wait_s": 60}], every_s=every_s, kmh=kmh, noise_m=5)
    shown = told(page, plan_of(route(*ploughing(*path))), driven)
    assert [cue for _, cue in shown[:-1] if cue != "Head east South"] == [
        *("Turn left Mill", "Turn left North", "Continue West", "Turn left Middle"),
        *("Turn right Church", "Turn right South", "Turn right Mill", "Turn right Middle"),
        *("Turn right Church", "Turn right South", "Turn left Close", "Turn round Close"),
        *("Turn left South", "End of the route"),
    ]
    assert {state for state, _ in shown[:-1]} == {"driving"}
    assert shown[-1][0] == "finished"


def test_a_missed_turn_is_made_up_though_the_street_ahead_comes_later_in_the_route(page):
    plan = plan_of(route(*ploughing(1, 2, 5, 4, 1, 2, 3, 6)))
    driven = drive(TOWN, [1, 2, 3, 2, 5, 4], every_s=2)
    shown = told(page, plan, driven)
    assert shown[[state for state, _ in shown].index("off") :][:3] == [
        ("off", "Turn round South"),
        ("off", "Turn right Mill"),
        ("driving", "Turn left Middle"),
    ]


def test_the_way_back_keeps_to_turn_bans_and_off_closed_streets(page):
    town = Town(NODES, WAYS, [ban("no_u_turn", 2, 2, node=3)])
    plan, driven = plan_of(route(*ploughing(1, 2, 5, 4))), drive(TOWN, [1, 2, (380, 0)])
    assert told(page, plan, driven, town=town)[-1] == ("off", "Turn left Church")
    assert told(page, plan, driven, town=town, closed=["Church"])[-1] == ("off", "Turn round East")


def test_a_driver_who_keeps_to_a_later_part_is_guided_on_from_there(page):
    plan = plan_of(route(*ploughing(1, 2, 5, 4, 1, 2, 3, 10, 11, 12, 9, 8)))
    shown = told(page, plan, drive(TOWN, [1, 2, 3, 10, 11, 12, 9]))
    assert "off" in dict(shown)
    assert shown[-1] == ("driving", "End of the route")


def test_a_blocked_street_is_gone_round(page):
    plan = plan_of(route(*ploughing(1, 2, 5, 6, 9, 8)))
    shown = told(page, plan, drive(TOWN, [1, 2, 3, 6, 5, 6, 9]), blocks_at=4)
    assert ("round", "Turn left Church") in shown
    assert "off" not in dict(shown)
    assert shown[-2:] == on_route("Turn left Church", "Turn left North")


def test_one_wild_fix_changes_nothing(page):
    plan, driven = plan_of(route(*ploughing(1, 2, 5, 4))), drive(TOWN, [1, 2, 5, 4])
    calm = told(page, plan, driven)
    driven.loc[12, "lat"] += 0.01
    assert told(page, plan, driven) == calm


def test_a_phone_that_slept_through_the_wait_knows_which_lap_it_is(page):
    lap, wait = ploughing(1, 2, 5, 4, 1), ("wait", [1], 3600)
    laps = route(wait, *lap, wait, ("refill", [1], 300), *lap, wait, *lap)
    number = 0
    for step in laps.steps:
        number += step.action == "wait"
        step.lap = None if step.action == "wait" else number
    snow = Snowfall.even(datetime.fromtimestamp(START_S, UTC), 10, 3)
    plan = plan_of(laps, storm=StormFigures(snowfall=snow, snow_ends_s=9000))
    first = drive(TOWN, [1, {"wait_s": 60}, 2, 5, 4, 1, {"wait_s": 60}], start_s=START_S + 3540)
    second = drive(TOWN, [1, {"wait_s": 300}, 2, 5], start_s=START_S + 7400)
    shown = told(page, plan, first, second)
    assert shown[0] == ("waiting", "Wait at the depot", 1)
    assert ("waiting", "Wait at the depot", 2) in shown
    assert ("driving", "Refill with salt, 5 min", 2) in shown
    assert [view for view in shown if view[1] == "Turn left Mill"] == [
        ("driving", "Turn left Mill", 1),
        ("driving", "Turn left Mill", 2),
    ]


def test_a_vehicle_with_no_work_is_sent_no_map():
    plan = plan_of(route(*ploughing(1, 2), vehicle="truck-2"), route(("wait", [1], 60)))
    for vehicle in ("truck-1", "truck-3"):
        data = cab_route(Signposts(TOWN.network()), plan, vehicle, START_S)
        assert data["lines"] == []
        assert "streets" not in data
