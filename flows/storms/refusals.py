"""Requests that cannot be meant, each with its cause."""

from datetime import datetime, timedelta

from snowcore.schemas.errors import InputError
from snowcore.schemas.request import EventRequest

CLOCKS_DIFFER = timedelta(minutes=2)
LONGEST_AGO = timedelta(days=7)
LONGEST_AHEAD = timedelta(days=31)


def check_keys(request: EventRequest, now: datetime) -> None:
    """Refuse keys that do not go together, and times that cannot be."""
    given = {key for key, value in vars(request).items() if value or isinstance(value, float)}
    said = given - {"id", "area", "kind", "asked_by", "remark"}
    if request.kind == "replan":  # its `starts_at` stands for now, and its depth is passed over
        said -= {"starts_at", "snow_cm"}
    if request.undo and len(said) > 1:
        raise InputError(f"undo: it cannot go with {min(said - {'undo'})}; send it by itself")
    for one, other in _APART:
        if {one, other} <= said:
            raise InputError(f"{one}: it cannot go with {other}; give one of the two")
    if request.snowfall == []:
        raise InputError("snowfall: it has no hours")
    if request.at_depot and not request.up:
        raise InputError("at_depot: it goes with `up`, which names the vehicle that is back")
    if request.until and not request.orders:
        raise InputError("until: only an order on a vehicle or a street can have an end")
    _check_times(request, said, now)


_APART = [
    ("snowfall", "snow_cm"),
    ("snowfall", "starts_at"),
    ("leaving", "starts_at"),
    ("leaving", "afresh"),
    *(("over", key) for key in ("snow_cm", "snowfall", "starts_at", "leaving", "afresh")),
]


def _check_times(request: EventRequest, said: set[str], now: datetime) -> None:
    if since := request.since:
        if not request.orders and not said & {"leaving", "over", "done", "not_done", "fallen_cm"}:
            raise InputError("since: it dates an order or a fact; a plan's start is starts_at")
        if since > now + CLOCKS_DIFFER:
            raise InputError("since: that time has not come yet")
        if since < now - LONGEST_AGO:
            raise InputError("since: that is more than seven days ago")
    if isinstance(request.until, datetime) and request.until <= now:
        raise InputError("until: that time has passed")
    if request.snowfall and request.snowfall[0].time > now + LONGEST_AHEAD:
        raise InputError("snowfall: it begins more than a month from now")
