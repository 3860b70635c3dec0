"""A storm's snow, as later forecasts, depths and measurements revise it."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.event import StoredEvent
from snowcore.schemas.snowfall import MOST_CM_AN_HOUR, MOST_HOURS, Snowfall
from snowcore.snow.curve import HOUR_S, Curve

HOUR = timedelta(hours=1)


def snow_of(events: Sequence[StoredEvent]) -> tuple[float | None, Snowfall | None]:
    """The depth, and the hours if they are known, after a storm's events."""
    snow_cm: float | None = None
    snowfall: Snowfall | None = None
    measured: tuple[datetime, float] | None = None
    for event in events:
        facts, is_depth = event.facts, event.kind == "snowfall"
        if facts.snowfall:
            earlier = None if event.effect == "anew" else snowfall
            snowfall = followed_by(earlier, facts.snowfall, event.moment)
        elif is_depth and event.effect == "anew" and event.starts_at:
            snow_cm, snowfall = event.snow_cm, None
        elif is_depth and snowfall and event.snow_cm is not None:
            snowfall = _with_total(snowfall, event.snow_cm, event.moment)
        elif is_depth and (event.snow_cm is not None or not _keeps_depth(event)):
            snow_cm = event.snow_cm
        if facts.fallen_cm is not None:
            measured = event.since, facts.fallen_cm
            snow_cm = None if snow_cm is None else max(snow_cm, facts.fallen_cm)
        # A measurement outlives the forecasts that come after it.
        if snowfall and measured and (facts.snowfall or facts.fallen_cm is not None):
            snowfall = with_fallen(snowfall, *measured)
    return (snowfall.total_cm if snowfall else snow_cm), snowfall


def fallen_by(snowfall: Snowfall, moments_s: Floats) -> Floats:
    """What has fallen by these seconds since 1970."""
    return Curve.of(snowfall).by(moments_s - snowfall.starts_at.timestamp())


def _keeps_depth(event: StoredEvent) -> bool:
    """Other requests without a depth make every street due."""
    return event.facts.afresh or event.effect in ("leaving", "late")


def followed_by(old: Snowfall | None, new: Snowfall, now: datetime) -> Snowfall:
    """The new hours, after what had fallen before them."""
    if old is None or new.starts_at <= old.starts_at:
        return new
    hours_s = _hours_s(old.starts_at, new.until)
    before_s = np.minimum(hours_s, min(new.starts_at, now).timestamp())
    return _snowfall(hours_s, fallen_by(old, before_s) + fallen_by(new, hours_s))


def _with_total(snowfall: Snowfall, total_cm: float, now: datetime) -> Snowfall:
    """The hours ahead take up the difference, if they can."""
    hours_s = _hours_s(snowfall.starts_at, snowfall.until)
    fallen_cm = fallen_by(snowfall, hours_s)
    past_cm = fallen_by(snowfall, np.minimum(hours_s, now.timestamp()))
    ahead_cm = fallen_cm - past_cm
    if ahead_cm[-1] > 0 and total_cm >= past_cm[-1]:
        return _snowfall(hours_s, past_cm + _scaled(ahead_cm, total_cm - past_cm[-1]))
    return _snowfall(hours_s, _scaled(fallen_cm, total_cm))


def with_fallen(snowfall: Snowfall, at: datetime, fallen_cm: float) -> Snowfall:
    """The hours up to a moment are made to fit a measurement. Those after it stay."""
    early_h = max(math.floor((snowfall.starts_at - at) / HOUR) + 1, 0) if fallen_cm else 0
    hours_s = _hours_s(snowfall.starts_at - early_h * HOUR, snowfall.until)
    past_s = np.minimum(hours_s, at.timestamp())
    past_cm = fallen_by(snowfall, past_s)
    shape = past_cm if past_cm[-1] > 0 else past_s - past_s[0]
    return _snowfall(hours_s, _scaled(shape, fallen_cm) + fallen_by(snowfall, hours_s) - past_cm)


def _scaled(running_cm: Floats, total_cm: float) -> Floats:
    return running_cm * (total_cm / running_cm[-1]) if running_cm[-1] > 0 else running_cm


def _hours_s(start: datetime, end: datetime) -> Floats:
    hours = math.ceil((end.timestamp() - start.timestamp()) / HOUR_S - 1e-6)
    return start.timestamp() + HOUR_S * np.arange(min(max(hours, 1), MOST_HOURS) + 1)


def _snowfall(hours_s: Floats, fallen_cm: Floats) -> Snowfall:
    hours_cm = np.diff(fallen_cm.round(3)).round(3).clip(0, MOST_CM_AN_HOUR)
    starts_at = datetime.fromtimestamp(hours_s[0], UTC)
    return Snowfall(starts_at=starts_at, hours_cm=tuple(hours_cm.tolist()))
