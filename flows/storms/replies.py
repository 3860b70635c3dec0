"""Say back what a request was taken to mean, and what will follow."""

from collections.abc import Mapping, Sequence

from snowcore.common.units import Units
from snowcore.flows.storms.history import read_history
from snowcore.flows.storms.sorting import SOON, is_busy
from snowcore.flows.storms.words import depth, no_storm, place, state_of, when
from snowcore.schemas.area import Area
from snowcore.schemas.event import Order, StoredEvent
from snowcore.schemas.storm import Storm
from snowcore.storage.database import Database
from snowcore.storage.events import undone_event
from snowcore.storage.orders import event_orders
from snowcore.storage.storms import get_storm, ploughed_m, storms_lasting

FOLLOWS = "The result follows."


def reply(
    database: Database,
    area: Area,
    event: StoredEvent,
    orders: Sequence[Order],
    meanings: Mapping[str, str | None],
) -> list[str]:
    """Sentences for whoever sent an event that has been filed."""
    facts, lines = event.facts, []
    stated = [(order.subject, state_of(order, area, facts.since)) for order in orders]
    stated += [(text, f"{place(text)} is done") for text in facts.done]
    stated += [(text, f"{place(text)} is not done") for text in facts.not_done]
    for subject, text in stated:
        meaning = meanings.get(subject)
        lines.append(f"{text}. That is {meaning}." if meaning else f"{text}.")
    if facts.fallen_cm is not None:
        lines.append(f"{depth(facts.fallen_cm, area)} had fallen by {when(event.since, area)}.")
    if undone := facts.undo and undone_event(database, event.arrival):
        by = f" by {undone.asked_by}" if undone.asked_by else ""
        said = f"{_in_brief(database, area, undone)}, said {when(undone.received_at, area)}{by}"
        lines.append(f"Taken back: {said}.")
    if storm := get_storm(database, event.storm_id or ""):
        return lines + _what_follows(database, area, event, storm)
    if event.kind == "snowfall":
        return [*lines, f"No street of {area.name} is due in {depth(event.snow_cm, area)}."]
    stands = "That stands for the next storm." if orders else "Nothing is planned."
    return [*lines, f"{stands} For now, {no_storm(database, area, event.moment)}."]


def _what_follows(database: Database, area: Area, event: StoredEvent, storm: Storm) -> list[str]:
    now, snow = event.moment, depth(storm.snow_cm, area)
    made_m, ahead_m = ploughed_m(database, storm.storm_id, event.since)
    made, ahead = map(Units(area.units).length, (made_m, ahead_m))
    so_far = f"The {made} ploughed so far" if made_m else "What is ploughed so far"
    if storm.is_withdrawn:
        return [f"The storm in {area.name} is called off."]
    if event.effect == "over":
        text = f"The storm in {area.name} is over as of {when(event.since, area)}."
        left = f"Its plan still had {ahead} to plough. If that is to go on, say `undo`."
        return [text, left] if ahead_m else [text]
    if event.effect in ("leaving", "late"):
        text = f"The vehicles of {area.name} leave {when(event.since, area)}, for {snow}. {FOLLOWS}"
        lost = "What the clock had counted as cleared before that no longer counts."
        return [text, f"{lost} If they were out already, say `undo`."] if made_m else [text]
    if event.effect == "afresh":
        text = f"Planning {area.name} afresh for {snow}. {FOLLOWS}"
        return [text, f"{so_far} is due again; `undo` takes this back."]
    if event.effect == "anew":
        return _new_plan(database, area, event, storm)
    if event.kind == "snowfall" and storm.began_at <= now:
        return [
            f"Revising the storm in {area.name} for {snow}. {FOLLOWS}",
            f"{so_far} stays done. To clear it all again, say `plan afresh`; "
            "if the vehicles are only now leaving, say `leaving`.",
        ]
    which = f" for the storm of {when(storm.began_at, area)}" if storm.began_at > now else ""
    now_is = f" for {snow} in all" if event.facts.fallen_cm is not None and storm.snow_cm else ""
    return [f"Re-planning {area.name}{which or now_is}; the result follows."]


def _new_plan(database: Database, area: Area, event: StoredEvent, storm: Storm) -> list[str]:
    now, span = event.moment, ""
    if snowfall := storm.snowfall:
        span = f", falling from {when(snowfall.starts_at, area)} to {when(snowfall.until, area)}"
    elif starts_at := read_history(database, storm.storm_id).starts_at:
        span = f", leaving {when(starts_at, area)}"
    lines = [f"Planning {area.name} for {depth(storm.snow_cm, area)}{span}. {FOLLOWS}"]
    if storm.is_replay:
        return [*lines, "That snow fell long ago, so this is a replay, and sends nobody out."]
    for other in storms_lasting(database, area.name, now):
        if other.storm_id == storm.storm_id:
            continue
        if storm.began_at > now + SOON and is_busy(other, now):
            lines.append("The storm under way goes on until then, and orders go to it.")
        elif other.status(now) == "coming":
            lines.append(f"The plan for {when(other.began_at, area)} stands too.")
        elif other.ends_at == now:
            lines.append("This is a new storm, as the last one's plan has ended: nothing is done.")
    return lines


def _in_brief(database: Database, area: Area, event: StoredEvent) -> str:
    """An event as the command that would say it."""
    facts = event.facts
    parts = [f"{order.verb} {order.subject}" for order in event_orders(database, event.id)]
    parts += [f"done {text}" for text in facts.done] + [f"not done {t}" for t in facts.not_done]
    parts += [key for key in ("leaving", "over") if getattr(facts, key)]
    if facts.fallen_cm is not None:
        parts.append(f"fallen {depth(facts.fallen_cm, area)}")
    if event.kind == "snowfall":
        snow = "" if event.snow_cm is None else f" {depth(event.snow_cm, area)}"
        parts.insert(0, f"plan{snow}{' afresh' * facts.afresh}")
    return ", ".join(parts) or "replan"
