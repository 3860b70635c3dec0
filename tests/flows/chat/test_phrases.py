"""What people type, held against a town with awkward street names."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from snowcore.flows.chat.commands import readings
from snowcore.flows.chat.requests import first_fitting
from snowcore.flows.chat.times import coming_moment, past_moment
from snowcore.flows.orders import resolve_order
from snowcore.schemas.errors import InputError
from tests.towns import comb

BERLIN = ZoneInfo("Europe/Berlin")
MAIN, OAK, ELM = "Main Street", "Oak Street", "Elm Street"
BLOCK = "Main Street between Oak Street and Elm Street"
AWKWARD = (
    "First Street",
    "Church Close",
    "Down Road",
    "Back Lane",
    "Rock and Roll Way",
    "Kent Way",
    "Clear Creek Road",
)


def at(hour, minute=0, day=7):
    return datetime(2027, 1, day, hour, minute, tzinfo=BERLIN)


NOW = at(5, 30)  # a Thursday


@pytest.fixture(scope="module")
def read():
    fleet = [{"name": "truck", "count": 3}, {"name": "grader"}]
    network = comb(OAK, ELM, *AWKWARD).network(vehicles=fleet, timezone="Europe/Berlin")

    def read(text):
        commands = readings(text, ["Testville"])
        asked = first_fitting(commands, network.area, lambda o: resolve_order(network, o), NOW)
        return {key: value for key, value in asked.keys.items() if value and key != "kind"}

    return read


SAYINGS = [
    (
        {"down": ["truck-2"]},
        "truck 2 is down | Truck2 down! | truck #2 broke down | truck two is out of service"
        " | 2 is down | take truck-2 out of service | truck 2's not working | down truck no. 2"
        " | please mark truck 2 as down, thanks | truck 2 won't start"
        " | truck 2 in Testville is down"
        " | Testville: truck 2 has broken down. | down truck 2 until further notice",
    ),
    (
        {"down": ["truck-2"], "remark": "hydraulic leak"},
        "down truck 2 hydraulic leak | truck 2 is down, hydraulic leak"
        " | down truck-2 (hydraulic leak) | truck 2 down - hydraulic leak",
    ),
    (
        {"down": ["truck-2"], "remark": "back axle"},
        "down truck 2 back axle | truck 2 down: back axle",
    ),
    (
        {"down": ["truck-2", "truck-3"]},
        "down trucks 2 and 3 | truck 2, truck 3 are down | down truck 2, 3 | down 2 & truck 3",
    ),
    ({"down": ["grader-1"]}, "the grader is stuck | down grader"),
    (
        {"down": ["truck-2"], "since": at(5, 10)},
        "truck-2 has been down since 5:10 | truck 2 went down at 5.10am | down truck 2 since 0510"
        " | truck 2 broke down 20 min ago | truck 2 has been down for 20 minutes",
    ),
    ({"down": ["truck-2"], "since": at(23, day=6)}, "truck 2 down since 11 | down 2 since 11pm"),
    (
        {"down": ["truck-2"], "until": at(6)},
        "down truck 2 until 6am | truck 2 is down till 6 | truck 2 down for half an hour"
        " | truck 2 down, back at 6 | truck 2 down, back in 30 min | down truck 2 until 6 a.m.",
    ),
    ({"up": ["truck-2"]}, "truck 2 is back | truck 2 fixed | truck 2 is back in service | up 2"),
    (
        {"up": ["truck-2"], "at_depot": True},
        "truck-2 is back, at the depot | up truck 2 at depot | truck 2 back in the yard",
    ),
    ({"up": ["truck-2"], "since": at(5, 10)}, "truck 2 back at 5:10"),
    ({"up": ["truck-1", "truck-2", "truck-3"]}, "all trucks are back"),
    (
        {"close": [MAIN]},
        "Main St closed | main st. is blocked | shut Main Street | close 'Main St'",
    ),
    (
        {"close": [OAK, ELM]},
        "close Oak St, Elm St | close oak street and elm street | Oak St & Elm St are closed",
    ),
    ({"close": [MAIN], "remark": "water main break"}, "Main St closed, water main break"),
    ({"close": [MAIN], "remark": "accident"}, "close Main St accident | close Main St: accident"),
    ({"close": [BLOCK]}, "Main St closed between Oak and Elm | Main from Oak to Elm is closed"),
    ({"close": [BLOCK, "Back Lane"]}, "close Main St between Oak and Elm and Back Lane"),
    ({"close": ["Rock and Roll Way", OAK]}, "close Rock and Roll Way and Oak St"),
    ({"close": ["First Street"]}, "First Street closed | close first st"),
    ({"close": ["Clear Creek Road"]}, "Clear Creek Road closed | road closed: Clear Creek Rd"),
    ({"close": [MAIN], "remark": "due to a crash"}, "Main St is closed due to a crash"),
    ({"down": ["truck-2"], "remark": "3 flat tyres"}, "down truck 2: 3 flat tyres"),
    ({"fallen_cm": 9, "since": at(5)}, "fallen 9cm at 5:00"),
    ({"close": ["Down Road"]}, "Down Road is closed"),
    ({"open": ["Church Close"]}, "Church Close is open again | reopen Church Close"),
    ({"open": ["Kent Way"]}, "Kent Way is no longer closed | Kent Way reopened"),
    (
        {"close": [MAIN], "until": "storm"},
        "close Main St for this storm | Main St closed until the storm is over",
    ),
    ({"close": [MAIN], "until": at(18, day=8)}, "close Main St until tomorrow 6pm"),
    ({"close": [MAIN], "until": at(7, day=11)}, "close Main St until Monday at 07:00"),
    ({"first": [OAK]}, "Oak St first | do Oak Street first | clear Oak St first | priority Oak St"),
    ({"normal": [OAK]}, "Oak St back to normal"),
    ({"done": [OAK]}, "Oak St is done | done Oak St | we plowed Oak St | Oak St has been cleared"),
    (
        {"not_done": [OAK]},
        "Oak St is not done | Oak St isn’t done yet | not done Oak St | we missed Oak St"
        " | Oak St hasn't been ploughed | redo Oak St | Oak St still not cleared",
    ),
    ({"leaving": True}, "we are leaving now | leaving | trucks are rolling | we're heading out"),
    ({"leaving": True, "since": at(5, 10)}, "we left at 5:10 | trucks left the yard 20 min ago"),
    ({"over": True}, "storm over | The storm is over. | end the storm | storm's done in Testville"),
    ({"undo": True}, "undo | undo that | oops, undo | scratch that"),
    ({"fallen_cm": 9}, "fallen 9cm | 9 cm has fallen | measured 90mm | 9cm fallen so far"),
    (
        {"snow_cm": 15},
        "plan 10-15cm | plan 10 to 15 cm | plan 10cm–15cm | replan 15cm | expecting 15 cm of snow"
        " | new plan for about 15cm",
    ),
    ({"snow_cm": 12.7}, 'plan 3-5" | plan 3 to 5 inches | plan 5 in'),
    (
        {"snow_cm": 12, "starts_at": at(4, day=8)},
        "plan 12cm at 4am | plan at 04:00 12cm | plan 12cm tomorrow at 4am | plan 12cm 4am"
        " | plan Testville 12 at 4 am tomorrow",
    ),
    ({"snow_cm": 12, "starts_at": at(7, 30)}, "plan 12cm starting in 2h | plan 12cm at 7:30"),
    ({"snow_cm": 12, "afresh": True}, "plan 12cm afresh | start over with 12cm"),
    ({"afresh": True}, "start afresh | replan from scratch"),
]


@pytest.mark.parametrize(
    ("text", "keys"), [(text, keys) for keys, texts in SAYINGS for text in texts.split(" | ")]
)
def test_each_saying_makes_its_request(read, text, keys):
    assert read(text) == keys


@pytest.mark.parametrize(
    ("text", "start", "hours_cm"),
    [
        ("plan 12cm over 8h from 4am", at(4), [1.5] * 8),
        ("plan 12cm from 10pm to 4am", at(22), [2] * 6),
        ("plan 5cm over 2.5 hours", NOW, [2, 2, 1]),
        ("plan 6-9cm over the next 3 hours", NOW, [3] * 3),
        ("plan 8cm from tomorrow 4am until noon", at(4, day=8), [1] * 8),
    ],
)
def test_a_snowfall_is_spread_over_its_hours(read, text, start, hours_cm):
    rows = read(text)["snowfall"]
    assert rows[0]["time"] == start
    assert [row["snow_cm"] for row in rows] == pytest.approx(hours_cm)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("done", "say what is done"),
        ("truck 2 is done", "truck-2 is a vehicle"),
        ("down truck 9", "there are truck-1, truck-2, truck-3, grader-1"),
        ("down truck 2 and 9", "no vehicle is named '9'"),
        ("truck 22 is down", "no vehicle is named 'truck 22'; there are"),
        ("down trucks 1-3", "name each vehicle"),
        ("truck is down", "say which: truck-1"),
        ("truck 2 is out", "at work or out of service"),
        ("clear Main St", "may mean ploughed"),
        ("truck 2 is not down", "no order"),
        ("truck 2 will be down", "no order"),
        ("truck 2 is almost fixed", "no order"),
        ("truck 2 is back down", "the opposite"),
        ("truck 2 was down but is back", "the opposite"),
        ("down truck 2, 3 flat tyres", "may name a vehicle"),
        ("down truck 2, grader blade bent", "may name a vehicle"),
        ("don't close Main St", "no order"),
        ("the storm is not over", "no order"),
        ("down truck 2 tomorrow", "takes no 'tomorrow'"),
        ("down truck 2 until morning", "the time in"),
        ("truck 2 down at 6am", "still to come"),
        ("truck 2 down since 5:45", "still to come"),
        ("truck 2 down since 25:10", "is no time"),
        ("truck 2 down, truck 3 up", "its own message"),
        ("truck 2 down, Main St closed", "its own message"),
        ("Main St closed and Oak St", "name all the streets together"),
        ("Main St closed northbound", "a part of the street"),
        ("Main St is done up to Oak St", "a part of the street"),
        ("Main St is half done", "no order"),
        ("close Oak St, Elm Stret", "did you mean 'Elm Street'"),
        ("open Main St until 6am", "only down, close and first"),
        ("12cm", "to come or has fallen"),
        ("plan 12cm tonight", "give the hour too"),
        ("plan 12cm in 8h", "say 'over 8h'"),
        ("plan 12cm over 9 days", "seven days"),
        ("plan 12cm 14cm", "'14cm' was not understood"),
        ("plan -3cm", "at least 0"),
        ("dwon truck 2", "did you mean 'down'"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("text", ["done", "dawn", "clean", "clone x", "nope", "upp", "plans", "go"])
def test_no_other_word_is_turned_into_a_command_that_changes_something(text):
    with pytest.raises(InputError) as refusal:
        readings(text, ["Testville"])
    assert "did you mean" not in str(refusal.value) or text == "upp"


@pytest.mark.parametrize("text", ["is Main St closed", "truck 2 down?", "plan?", "storm over?"])
def test_a_question_changes_nothing(text):
    assert [command.verb for command in readings(text, ["Testville"])] == ["status"]


def test_times_hold_on_the_nights_when_the_clocks_change():
    """02:30 comes twice in October, and not at all in March."""
    autumn = datetime(2026, 10, 25, 1, 45, tzinfo=UTC)
    assert past_moment("since 2:30am", "Europe/Berlin", autumn) == autumn.replace(minute=30)
    spring = datetime(2027, 3, 27, 22, tzinfo=UTC)
    ends = [coming_moment(text, "Europe/Berlin", spring) for text in ("2:30am", "6am")]
    assert [f"{each:%d %H:%M}" for each in ends] == ["28 01:30", "28 04:00"]
