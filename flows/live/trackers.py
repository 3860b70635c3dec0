"""Read what trackers send: OsmAnd's form, Traccar Client's, a Traccar server's, and OwnTracks'."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from snowcore.common.text import one_line, parse_json
from snowcore.gps.states import UNKNOWN
from snowcore.gps.words import tool_state
from snowcore.schemas.errors import InputError
from snowcore.schemas.live import Fix
from snowcore.storage.journal import AHEAD_S

MOST_NAME_CHARACTERS = 100
MOST_ATTRIBUTES = 200
MILLISECONDS_FROM = 1e11  # as seconds, that would be in the year 5138
OLDEST_S = 366 * 86_400


class Report(NamedTuple):
    """A position as it was sent. `names` holds all that the device is called, the best first."""

    names: tuple[str, ...]
    fix: Fix | None  # None where the device has none, or doubts it
    attributes: Mapping[str, Any]


def read_reports(
    query: Mapping[str, str], headers: Mapping[str, str], body: bytes, now_s: float
) -> list[Report]:
    """The positions of one request; none where it is about something else."""
    text = body.decode("utf-8-sig", "replace").strip()
    if not text.startswith(("{", "[")):
        form = {**query, **dict(parse_qsl(text))}
        is_owntracks = "x-limit-u" in headers or not form.keys() - {"u", "d"}
        return [] if is_owntracks and not text else [_osmand(form, now_s)]
    sent, reports = parse_json(text, "the body"), []
    for each in sent if isinstance(sent, list) else [sent]:
        message = _table(each)
        if "_type" in message:
            is_location = message["_type"] == "location"
            reports += [_owntracks(message, query, headers, now_s)] if is_location else []
        elif "position" in message or "device" in message:
            reports.append(_traccar_server(message, now_s))
        elif isinstance(places := message.get("location"), dict | list):
            names = _names(message.get("device_id") or query.get("id"), where="device_id")
            places = places if isinstance(places, list) else [places]
            reports += [_traccar_client(names, _table(place), now_s) for place in places]
        else:
            reports.append(_osmand({**query, **message}, now_s))
    return reports


def fault_of(fix: Fix | None, now_s: float) -> str | None:
    """Why a fix is of no use, if it is not."""
    if fix is None:
        return "the device has no valid fix"
    if not (abs(fix.lat) <= 90 and abs(fix.lon) <= 180) or fix.lat == fix.lon == 0:
        return "the place is not on the globe, or is 0,0"
    if fix.time_s > now_s + AHEAD_S:
        return "its time is ahead of the service's clock"
    return None if fix.time_s > now_s - OLDEST_S else "its time is over a year ago"


def _osmand(form: Mapping[str, Any], now_s: float) -> Report:
    names = _names(form.get("id"), form.get("deviceid"), form.get("device_id"), where="id")
    lat, lon = form.get("lat"), form.get("lon")
    if lat is None and "location" in form:
        lat, _, lon = str(form["location"]).partition(",")
    fix = _fix(form.get("timestamp"), lat, lon, form.get("accuracy"), now_s)
    return Report(names, fix if _is_valid(form) else None, form)


def _traccar_client(names: tuple[str, ...], location: dict[str, Any], now_s: float) -> Report:
    place = (_table(location.get("coords")).get(k) for k in ("latitude", "longitude", "accuracy"))
    lat, lon, accuracy = place
    fix = _fix(location.get("timestamp"), lat, lon, accuracy, now_s)
    return Report(names, fix, _table(location.get("extras")))


def _traccar_server(message: dict[str, Any], now_s: float) -> Report:
    device, position = _table(message.get("device")), _table(message.get("position"))
    names = _names(device.get("name"), device.get("uniqueId"), where="device.name")
    time, lat, lon, accuracy = map(position.get, ("fixTime", "latitude", "longitude", "accuracy"))
    fix = _fix(time, lat, lon, accuracy, now_s)
    return Report(names, fix if _is_valid(position) else None, _table(position.get("attributes")))


def _owntracks(
    message: dict[str, Any], query: Mapping[str, str], headers: Mapping[str, str], now_s: float
) -> Report:
    topic = [*str(message.get("topic", "")).split("/"), "", ""]
    user = headers.get("x-limit-u") or query.get("u") or topic[1]
    device = headers.get("x-limit-d") or query.get("d") or topic[2]
    both = user and device and f"{user}/{device}"
    names = _names(both, device, user, message.get("tid"), where="tid")
    time, lat, lon, accuracy = map(message.get, ("tst", "lat", "lon", "acc"))
    return Report(names, _fix(time, lat, lon, accuracy, now_s), message)


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _is_valid(table: Mapping[str, Any]) -> bool:
    return str(table.get("valid")).strip().lower() not in ("false", "0", "no")


def _names(*given: Any, where: str) -> tuple[str, ...]:
    texts = (str(each) for each in given if isinstance(each, str | int))
    clean = (one_line(text.encode(errors="replace").decode()).strip() for text in texts)
    if names := tuple(dict.fromkeys(text[:MOST_NAME_CHARACTERS] for text in clean if text)):
        return names
    raise InputError(f"{where}: the position names no device")


def _fix(time: Any, lat: Any, lon: Any, accuracy: Any, now_s: float) -> Fix | None:
    if lat in (None, "") or lon in (None, ""):
        return None
    accuracy_m = 0.0
    with suppress(InputError):
        accuracy_m = _number(accuracy, "accuracy")
    accuracy_m = accuracy_m if 0 < accuracy_m < math.inf else 0
    return Fix(_time_s(time, now_s), _number(lat, "lat"), _number(lon, "lon"), -1, accuracy_m)


def _number(value: Any, key: str) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        raise InputError(f"{key}: {str(value)[:40]!r} is not a number") from None


def _time_s(value: Any, now_s: float) -> float:
    if value in (None, ""):
        return now_s
    with suppress(InputError):
        number = _number(value, "timestamp")
        return number / 1000 if number > MILLISECONDS_FROM else number
    # In a query, a plus that was not escaped arrives as a space.
    text = re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)", r"\1+", str(value).strip())
    try:
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        cause = "is not seconds, milliseconds or an ISO 8601 time"
        raise InputError(f"timestamp: {text[:40]!r} {cause}") from None


def working_of(attributes: Mapping[str, Any], blade: str | None) -> int:
    """Whether any tool is at work. `blade` names the attribute, where its name does not tell."""
    if blade:
        return tool_state("blade", attributes.get(blade))
    states = (
        tool_state(name, value) for name, value in islice(attributes.items(), MOST_ATTRIBUTES)
    )
    return max(states, default=UNKNOWN)
