"""Words for blades and spreaders. No doubtful one may count as clearing."""

import pytest

from snowcore.gps import match_log
from snowcore.gps.words import tool_state
from tests.gps.drives import START_S, drive, log_of
from tests.gps.test_log import read
from tests.towns import street


def working(column, cells, **gps):
    rows = [f"{START_S + row},60,15,{cell}" for row, cell in enumerate(cells)]
    return read("\n".join([f"time,lat,lon,{column}", *rows]), **gps).working.tolist()


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(
    ("column", "on", "off"),
    [
        ("Status", "Plowing", "Not Plowing"),
        ("Status", "PLOWING", "NOT_PLOWING"),
        ("activity", "Salting", "NoSalting"),
        ("activity", "Ploughing", "Non-ploughing"),
        ("state", "Plowing", "Plowing stopped"),
        ("state", "Plowing", "Finished plowing"),
        ("state", "Plowing", "Waiting for plowing"),
        ("Aux 1 (Plow)", "In use", "Not in use"),
        ("Plow On/Off", "On", "Off"),
        ("mode", "Spreading", "Deadhead"),
        ("Status", "Plow Down", "In transit"),
        ("Status", "Plow Down", "Plow Not Down"),
        ("Status", "Plowing: yes", "Plowing: no"),
        ("work_state", "SALT", "Loading salt"),
        ("Plow Status", "Active", "Not Active"),
        ("Plow Status", "Engaged", "Disengaged"),
        ("Plow", "Down", "Sensor fault"),
        ("Plow", "Down", "Not down"),
        ("Plow", "1", "-1"),
        ("Plow", "1", "0.0"),
        ("Plow", "yes", ""),
        ("plow_raised", "lowered", "raised"),
    ],
)
def test_only_the_word_for_work_counts(column, on, off, listed):
    words = [on] * listed
    assert working(column, [on, on, off, off, on], working=words) == [1, 1, 0, 0, 1]
    assert tool_state(column, on, words) == 1
    assert tool_state(column, off, words) != 1


def test_words_of_work_are_found_under_any_heading():
    assert working("Comment", ["Plowing", "Not plowing", "Lunch"]) == [1, 0, 0]
    assert working("Merknad", ["kjører", "brøyter"], working=["brøyter"]) == [0, 1]
    assert working("Beat", ["Plowing north", "Plowing south"]) == [-1, -1]


def test_a_listed_event_lasts_and_others_do_not_count():
    cells = ["Plow Down", "Stop Moving", "Plow Up", "Spreader On", "Spreader Off"]
    assert working("event", cells, working=["Plow Down"]) == [1, 1, 0, 0, 0]


def test_a_strange_event_of_a_tool_ends_its_work():
    assert working("event", ["Plow Down", "Speeding", "Plow Fault", "Plow Up"]) == [1, 1, 0, 0]


def test_a_blade_raised_while_there_was_no_position_is_not_missed():
    rows = [f"{START_S},60,15,down", f"{START_S + 5},,,up", f"{START_S + 90},60,15.01,down"]
    assert read("\n".join(["time,lat,lon,blade", *rows])).working.tolist() == [0, 1]


def test_an_attribute_of_something_else_says_nothing():
    assert [tool_state(*each) for each in [("battery", 80), ("status", "moving")]] == [-1, -1]


def test_a_track_tells_how_far_it_cleared():
    town = street(600)
    fixes = drive(town, [1, 2], noise_m=0)
    states = ([1] * 10 + [0] * 15, 1, 0, -1)
    matches = (match_log(town.network(), log_of(fixes.assign(working=each))) for each in states)
    cleared_m = [match.to_dict()["tracks"][0]["clearing_m"] for match in matches]
    assert cleared_m == [pytest.approx(250, abs=1), pytest.approx(600, abs=1), 0, None]
