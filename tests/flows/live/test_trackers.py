"""Each tracker's form of a position."""

import json

import pytest

from snowcore.flows.live.trackers import fault_of, read_reports, working_of
from snowcore.schemas.errors import InputError
from snowcore.schemas.live import Fix

TIME_S, ISO = 1_768_446_000, "2026-01-15T03:00:00.000Z"
PLACE = {"lat": "60.5", "lon": "26.9"}
COORDS = {"latitude": 60.5, "longitude": 26.9}
OWNTRACKS = {"_type": "location", "lat": 60.5, "lon": 26.9, "tst": TIME_S, "tid": "t1", "vel": 9}


def read(query=(), body="", headers=()):
    text = body if isinstance(body, str) else json.dumps(body)
    return read_reports(dict(query), dict(headers), text.encode(), TIME_S)


@pytest.mark.parametrize(
    "request_",
    [
        {"query": {"id": "truck-1", **PLACE}},
        {"query": {"deviceid": "truck-1", "location": "60.5,26.9", "timestamp": f"{TIME_S}000"}},
        {"query": {"id": "truck-1", "timestamp": "2026-01-15T05:00:00 02:00", **PLACE}},
        {"query": {"id": "truck-1", "timestamp": "2026-01-15 03:00:00", "accuracy": "", **PLACE}},
        {"query": {"id": "truck-1"}, "body": f"lat=60.5&lon=26.9&timestamp={TIME_S}&valid=true"},
        {"body": {"device_id": "truck-1", "location": {"timestamp": ISO, "coords": COORDS}}},
        {"body": {"device": {"name": "truck-1"}, "position": {"fixTime": ISO, **COORDS}}},
        {"body": {"device": {"uniqueId": "truck-1"}, "position": {"deviceId": 7, **COORDS}}},
        {"body": OWNTRACKS, "headers": {"x-limit-u": "town", "x-limit-d": "truck-1"}},
        {"body": OWNTRACKS, "query": {"u": "truck-1", "d": "phone"}},
        {"body": OWNTRACKS | {"topic": "owntracks/town/truck-1"}},
        {"body": OWNTRACKS | {"tid": "truck-1"}},
    ],
)
def test_every_form_gives_the_same_fix(request_):
    [report] = read(**request_)
    assert "truck-1" in report.names
    assert report.fix == Fix(TIME_S, 60.5, 26.9)


def test_messages_that_are_no_position_are_passed_over():
    assert read() == read({"u": "town"}) == read(body={"_type": "lwt"}) == []


@pytest.mark.parametrize(
    "request_",
    [
        {"body": {"device_id": "7", "location": {"timestamp": ISO}}},
        {"body": {"device": {"name": "7"}, "position": {"valid": False, **COORDS}}},
        {"query": {"id": "7", "valid": "false", **PLACE}},
        {"query": {"id": "7", "lat": "0", "lon": "0"}},
        {"query": {"id": "7", "lat": "nan", "lon": "181"}},
        {"query": {"id": "7", "timestamp": str(TIME_S + 3600), **PLACE}},
        {"query": {"id": "7", "timestamp": "nan", **PLACE}},
        {"query": {"id": "7", "timestamp": "0", **PLACE}},
    ],
)
def test_a_fix_of_no_use_has_a_fault(request_):
    [report] = read(**request_)
    assert fault_of(report.fix, TIME_S)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"query": PLACE}, "id: the position names no device"),
        ({"query": {"id": "7", "lat": "north", "lon": "1"}}, "lat: 'north' is not a number"),
        ({"query": {"id": "7", "timestamp": "noon", **PLACE}}, "timestamp: 'noon' is not"),
        ({"body": {"position": COORDS | {"deviceId": 7}}}, "device.name"),
        ({"body": '{"location": '}, "the body"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(request_, cause):
    with pytest.raises(InputError, match=cause):
        read(**request_)


def test_only_a_tools_attribute_tells_of_the_blade():
    usual = {"batt": 0, "motion": False, "ignition": True, "event": "motionchange", "status": 1}
    usual |= {"speed": 0, "charge": "false", "type": "location", "bs": 1, "in1": True}
    assert working_of(usual, None) == -1
    assert [working_of(usual | {"blade": state}, None) for state in ("down", False)] == [1, 0]
    assert working_of(usual, "in1") == 1
