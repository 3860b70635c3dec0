"""Which storm an event is for, and what it does there."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from snowcore.flows.storms.history import QUIET, is_replay
from snowcore.schemas.event import Effect, StoredEvent
from snowcore.schemas.snowfall import MOST_HOURS, Snowfall
from snowcore.schemas.storm import Storm

SECOND_THOUGHTS = timedelta(minutes=2)  # so soon after a plan's start, nobody has acted on it
SOON = timedelta(minutes=10)  # a start within this is as good as now
SAME_START = timedelta(hours=3)
SAME_DEPTH_CM = 0.5


def in_force(storms: Sequence[Storm], now: datetime) -> Storm | None:
    """The storm under way, or else the next to come."""
    under_way = (storm for storm in storms if storm.status(now) == "under way")
    return max(under_way, key=lambda storm: storm.arrival, default=None) or next_of(storms, now)


def next_of(storms: Sequence[Storm], now: datetime) -> Storm | None:
    """The next storm to come."""
    coming = (storm for storm in storms if storm.status(now) == "coming")
    return min(coming, key=lambda storm: storm.began_at, default=None)


def storm_for(event: StoredEvent, storms: Sequence[Storm]) -> Storm | None:
    """The storm that an event speaks of. A snowfall that fits none opens its own."""
    now = event.moment
    current, coming = in_force(storms, now), next_of(storms, now)
    if event.facts.leaving or _is_bare_plan(event):
        is_next = coming and coming.began_at - now <= QUIET and not is_busy(current, now)
        meant = coming if is_next else current
        if meant and meant.began_at - now > QUIET:
            meant = None
        if event.facts.leaving or (meant and meant.is_forecast):
            return meant
    if event.kind == "replan" or (event.facts.afresh and not _gives_snow(event)):
        return current
    if is_replay(event):
        return None
    open_storms = [storm for storm in storms if storm.status(now) != "over" and not storm.is_replay]
    by_start = sorted(open_storms, key=lambda storm: storm.began_at)
    return next((storm for storm in by_start if _fits(event, storm)), None)


def effect_on(storm: Storm, event: StoredEvent, has_had_leaving: bool) -> Effect:
    """What an event does to the storm that it speaks of."""
    facts, has_left = event.facts, _has_left(storm, event.moment)
    if facts.over:
        return "over"
    if facts.leaving or _confirms_forecast(event, storm):
        return "late" if storm.snowfall and has_had_leaving and has_left else "leaving"
    if event.kind == "replan":
        return "revise"
    if facts.afresh:  # by itself, it does not bring a storm forward
        is_early = storm.status(event.moment) == "coming" and not _gives_snow(event)
        return "revise" if is_early else "afresh"
    if has_left:
        moves_start = storm.is_forecast and event.starts_at and not storm.snowfall
        return "anew" if moves_start else "revise"
    # A re-plan can find that the routes may stay, but cannot begin before the plan that it changes.
    if event.source == "forecast" and facts.snowfall and storm.snowfall and storm.cleared_at:
        can_follow = storm.began_at <= max(facts.snowfall.starts_at, event.moment)
        return "revise" if can_follow else "anew"
    return "anew"


def is_busy(storm: Storm | None, now: datetime) -> bool:
    """Whether a storm is under way, with work or snow still to come."""
    return storm is not None and storm.status(now) == "under way" and now < _busy_until(storm, now)


def _busy_until(storm: Storm, now: datetime) -> datetime:
    cleared_at = storm.cleared_at or now + SAME_START
    if storm.is_stranded:
        cleared_at += QUIET
    return max(cleared_at, storm.snowfall.until) if storm.snowfall else cleared_at


def _has_left(storm: Storm, now: datetime) -> bool:
    return storm.leaves_at is not None and now >= storm.leaves_at + SECOND_THOUGHTS


def _gives_snow(event: StoredEvent) -> bool:
    return event.snow_cm is not None or bool(event.starts_at or event.facts.snowfall)


def _is_bare_plan(event: StoredEvent) -> bool:
    return event.kind == "snowfall" and not _gives_snow(event) and not event.facts.afresh


def _confirms_forecast(event: StoredEvent, storm: Storm) -> bool:
    """`plan`, with no depth or with the forecast's own, is said as the vehicles leave."""
    if not storm.is_forecast or event.source == "forecast" or event.kind == "replan":
        return False
    if event.snow_cm is None or storm.snow_cm is None or storm.snowfall:
        return _is_bare_plan(event)
    is_now = not event.starts_at and not event.facts.afresh
    return is_now and abs(event.snow_cm - storm.snow_cm) <= SAME_DEPTH_CM


def _fits(event: StoredEvent, storm: Storm) -> bool:
    now, snowfall = event.moment, event.facts.snowfall
    start = snowfall.starts_at if snowfall else event.starts_at or now
    is_coming = storm.status(now) == "coming"
    if is_coming and storm.is_forecast and event.source == "forecast":
        return True
    if snowfall and storm.snowfall:
        return _overlap(snowfall, storm.snowfall)
    if is_coming:
        is_guess = storm.is_forecast or storm.snowfall
        return abs(start - storm.began_at) <= (QUIET if is_guess else SAME_START)
    if event.facts.afresh and start <= now + SOON:
        return True
    if start > now + SOON and not storm.snowfall and _has_left(storm, now):
        is_within = storm.cleared_at is not None and start < storm.cleared_at
        return is_within and (storm.is_forecast or snowfall is not None)
    return storm.began_at - QUIET <= start and max(start, now) < _busy_until(storm, now)


def _overlap(one: Snowfall, other: Snowfall) -> bool:
    both = max(one.until, other.until) - min(one.starts_at, other.starts_at)
    meet = one.starts_at < other.until and other.starts_at < one.until
    return meet and both <= timedelta(hours=MOST_HOURS)
