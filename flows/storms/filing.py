"""File each event under its storm, and keep the storms' rows up to date."""

from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise, takewhile

from snowcore.flows.storms.history import STRANDED, read_history, storm_from
from snowcore.flows.storms.sorting import effect_on, in_force, storm_for
from snowcore.schemas.area import Area
from snowcore.schemas.event import Effect, StoredEvent
from snowcore.schemas.storm import Storm
from snowcore.storage import storms as stored
from snowcore.storage.database import Database
from snowcore.storage.events import file_events, last_said, storm_events, unfiled_events

UNDO_WITHIN = timedelta(days=1)
BURST = timedelta(seconds=10)
CALL_IN = timedelta(hours=2)  # a storm whose work is done gives way so long before the next


def settle(database: Database, name: str, area: Area | None = None) -> None:
    """File an area's new events, in order. With `area`, too little snow is told apart at once."""
    with database.connect():
        if stored.is_settled(database, name):
            return
        _renew_rows(database, name)
        waiting = unfiled_events(database, name)
        while waiting:
            event, count = waiting[0], 1
            if event.facts.undo:
                _file_undo(database, event)
            else:
                storm_id, effect = _place(database, event, area)
                if effect in ("anew", "revise", "none"):
                    count = len(list(takewhile(partial(_is_alike, area, event), waiting)))
                file_events(database, waiting[:count], storm_id, effect)
            _renew_rows(database, name)
            del waiting[:count]


def is_due(area: Area, snow_cm: float | None) -> bool:
    """Whether any of the area's rules asks for a sweep in so much snow."""
    least_cm = min((rule.from_cm for rule in area.streets if rule.sweeps), default=0)
    return snow_cm is None or snow_cm >= least_cm


def _is_alike(area: Area | None, first: StoredEvent, other: StoredEvent) -> bool:
    """Whether an event of a burst is sure to be filed as the first was."""

    def shape(event: StoredEvent) -> tuple[object, ...]:
        is_enough = area is None or is_due(area, event.snow_cm)
        return event.kind, event.source, event.starts_at, event.facts, is_enough

    return other.received_at - first.received_at <= BURST and shape(other) == shape(first)


def _place(database: Database, event: StoredEvent, area: Area | None) -> tuple[str | None, Effect]:
    if event.kind == "snowfall" and area and not is_due(area, event.snow_cm):
        return None, "none"
    storm = storm_for(event, stored.storms_lasting(database, event.area, event.moment))
    if storm is None and event.kind == "replan":
        return None, "none"
    if storm is None:
        return f"{event.received_at:%Y%m%d}-{event.arrival}", "anew"
    earlier = storm_events(database, storm.storm_id) if event.facts.leaving else []
    has_had_leaving = any(each.effect == "leaving" and not each.undone_by for each in earlier)
    return storm.storm_id, effect_on(storm, event, has_had_leaving)


def _file_undo(database: Database, event: StoredEvent) -> None:
    now = event.moment
    undone = last_said(database, event.area, event.received_at - UNDO_WITHIN, event.arrival)
    if undone and undone.storm_id and (undone.kind == "snowfall" or undone.effect != "revise"):
        history = read_history(database, undone.storm_id)
        before = [e for e in history.restarts if e.arrival < undone.arrival and not e.undone_by]
        starts = (e.facts.snowfall.starts_at if e.facts.snowfall else e.starts_at for e in before)
        starts_at = [None, *starts][-1]
        is_put_off = undone in history.restarts and starts_at is not None and starts_at > now
        file_events(database, [event], undone.storm_id, "anew" if is_put_off else "revise", undone)
    elif undone and (storm := in_force(stored.storms_lasting(database, event.area, now), now)):
        file_events(database, [event], storm.storm_id, "revise", undone)
    else:
        file_events(database, [event], None, "none", undone)


def _renew_rows(database: Database, name: str) -> None:
    changed: list[datetime] = []
    for storm_id in stored.unsettled_storms(database, name):
        history = read_history(database, storm_id)
        if old := stored.get_storm(database, storm_id):
            changed.append(_takes_over_at(old))
        if any(event.kind == "snowfall" for event in history.events):
            storm = storm_from(database, history)
            stored.save_storm(database, storm)
            changed.append(_takes_over_at(storm))
        else:
            stored.drop_storm(database, storm_id)
    if changed:
        _take_turns(database, stored.storms_lasting(database, name, min(changed) - STRANDED))


def _take_turns(database: Database, storms: list[Storm]) -> None:
    """Each storm ends when the next takes over. One that was never in force ends none."""
    real = [s for s in storms if s.lasts_until > _takes_over_at(s) and not s.is_withdrawn]
    for storm, after in pairwise([*sorted(real, key=_takes_over_at), None]):
        assert storm
        ends_at = storm.lasts_until
        if after:
            turn = _takes_over_at(after)
            if storm.cleared_at and not storm.is_stranded and not storm.snowfall:
                turn = min(turn, max(turn - CALL_IN, storm.cleared_at, after.opened_at))
            ends_at = min(ends_at, turn)
        if ends_at != storm.ends_at:
            stored.save_storm(database, storm.model_copy(update={"ends_at": ends_at}))


def _takes_over_at(storm: Storm) -> datetime:
    return max(storm.began_at, storm.opened_at)
