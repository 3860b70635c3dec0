"""Turn a command into a request, with its names as the area spells them and its times as dates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, cast

from snowcore.common.units import Units, duration
from snowcore.flows.chat.command import Command
from snowcore.flows.chat.subjects import NameNotFoundError, streets_in, vehicles_in
from snowcore.flows.chat.times import coming_moment, past_moment, snow_start, span
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import MOST_NAME_CHARACTERS, Order, Verb
from snowcore.schemas.snowfall import MOST_HOURS

HOUR = timedelta(hours=1)
MOST_CM = 1000

Resolve = Callable[[Order], Order]


@dataclass(frozen=True)
class Asked:
    """The keys of an `EventRequest`, and sentences on what the request itself cannot show."""

    keys: dict[str, Any]
    taken_as: Sequence[str] = ()
    order: str = ""  # in its shortest words


def first_fitting(
    commands: Sequence[Command], area: Area, resolve: Resolve, now: datetime
) -> Asked:
    """What the first reading whose names the area knows asks for."""
    refusals = []
    for command in commands:
        try:
            return _asked(command, area, resolve, now)
        except NameNotFoundError as error:
            refusals.append(error)
    raise refusals[0]


def _asked(command: Command, area: Area, resolve: Resolve, now: datetime) -> Asked:
    if command.verb == "plan":
        return _plan(command, area, now)
    keys: dict[str, Any] = {"kind": "replan"}
    if command.verb == "fallen":
        keys["fallen_cm"] = _snow_cm(command)
    if command.verb in ("leaving", "over", "undo"):
        keys[command.verb] = True
    if command.name:
        keys |= _order(command, area, resolve)
    if command.since:
        keys["since"] = past_moment(command.since, area.timezone, now)
    if command.until:
        keys["until"] = until_moment(command.until, area, now)
    names = ", ".join(keys[command.verb]) if command.name else ""
    return Asked(
        keys, _range(command, area), order=f"{command.verb.replace('_', ' ')} {names}".strip()
    )


def until_moment(text: str, area: Area, now: datetime) -> datetime | str:
    """An order's end: a time, or that of the storm."""
    return "storm" if text.lower() == "storm" else coming_moment(text, area.timezone, now)


def _order(command: Command, area: Area, resolve: Resolve) -> dict[str, Any]:
    if len(command.name) > MOST_NAME_CHARACTERS:
        raise InputError(f"a name may have {MOST_NAME_CHARACTERS} characters at most")
    verb, fleet = command.verb, [name for vehicle in area.vehicles for name in vehicle.names]

    def spell(name: str) -> str:
        if not name:
            raise InputError("a name is missing")
        as_order = "close" if verb in ("done", "not_done") else cast(Verb, verb)
        return resolve(Order(verb=as_order, subject=name)).subject

    names, remark = (vehicles_in if verb in ("down", "up") else streets_in)(command, fleet, spell)
    if command.until and verb not in ("down", "close", "first"):
        raise InputError("only down, close and first can be given an end")
    if command.at_depot and verb not in ("down", "up"):
        raise InputError("only a vehicle can be at the depot")
    keys = {verb: names, "remark": remark[:MOST_NAME_CHARACTERS] or None}
    return {**keys, "at_depot": command.at_depot and verb == "up"}


def _plan(command: Command, area: Area, now: datetime) -> Asked:
    keys, zone = {"afresh": command.afresh}, area.timezone
    snow_cm, taken_as = _snow_cm(command), _range(command, area)
    if snow_cm is None or not (command.lasts or command.until):
        if command.starts.lower().startswith("since"):
            raise InputError("say how long it snows too, as in: plan 12cm over 8h since 4am")
        starts_at = coming_moment(command.starts, zone, now) if command.starts else None
        if starts_at and starts_at > now:
            wait = duration((starts_at - now).total_seconds())
            taken_as.append(f"That is in {wait}.")
        return Asked({**keys, "snow_cm": snow_cm, "starts_at": starts_at}, taken_as)
    start = snow_start(command.starts or "now", zone, now).replace(second=0, microsecond=0)
    end = (
        start + span(command.lasts)
        if command.lasts
        else coming_moment(command.until, zone, start + timedelta(minutes=5))
    )
    hours = (end - start) / HOUR
    if not 0 < hours <= MOST_HOURS:
        raise InputError("a snowfall may last from a minute to seven days")
    rows = [
        {"time": start + hour * HOUR, "snow_cm": snow_cm * min(hours - hour, 1) / hours}
        for hour in range(math.ceil(hours))
    ]
    return Asked({**keys, "snowfall": rows}, taken_as)


def _snow_cm(command: Command) -> float | None:
    if command.snow_cm is not None and not 0 <= command.snow_cm <= MOST_CM:
        raise InputError(f"a depth must be at least 0, and less than or equal to {MOST_CM} cm")
    return command.snow_cm


def _range(command: Command, area: Area) -> list[str]:
    if command.least_cm is None or command.snow_cm is None:
        return []
    least, most = map(Units(area.units).depth, (command.least_cm, command.snow_cm))
    return [f"Of {least} to {most}, the greater is taken."]
