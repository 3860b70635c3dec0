"""Clock times and spans as people type them, read in an area's time zone."""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from snowcore.schemas.errors import InputError

SLACK = timedelta(minutes=2)  # between the asker's watch and ours
SNOW_BEGAN_WITHIN = timedelta(hours=6)

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY = (
    r"(?:today|tonight|tomorrow(?: morning| night)?|yesterday|last night"
    r"|this (?:morning|afternoon|evening)|(?:on )?(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri"
    r"|sat(?:ur)?|sun)(?:day)?)"
)
_HOUR = r"(?:noon|midday|midnight|\d{1,2}(?:[:.h]?\d\d)?(?: ?(?:[ap]\.?m\.?|o['’]?clock|uhr))?)"
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?"
_AMOUNT = r"(?:\d{1,4}(?:[.,]\d+)?|half an?|an?|one|two|three|four|five|six|ten)"
_PART = rf"({_AMOUNT}) ?(days?|d|hours?|hrs?|h|minutes?|mins?)"
_ROUGHLY = r"(?:(?:about|around|approx\.?|roughly) |~ ?)?"
SPAN = rf"{_ROUGHLY}(?:{_AMOUNT} ?(?:days?|d|hours?|hrs?|h|minutes?|mins?) ?){{1,2}}(?<! )"
CLOCK = rf"{_ROUGHLY}(?:{_ISO}|{_DAY},? (?:at )?{_HOUR}|{_HOUR}(?: {_DAY})?)"
DAY = _DAY

_NUMBERS = {"a": 1.0, "an": 1, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6}
_NUMBERS |= {"ten": 10, "half a": 0.5, "half an": 0.5}


def span(text: str) -> timedelta:
    """Such as `8h`, `half an hour` or `1 h 30 min`."""
    minutes = 0.0
    for amount, unit in re.findall(_PART, text.lower()):
        number = _NUMBERS.get(amount) or float(amount.replace(",", "."))
        minutes += number * {"d": 1440, "h": 60, "m": 1}[unit[0]]
    return timedelta(minutes=minutes)


def past_moment(text: str, timezone: str, now: datetime) -> datetime:
    """When something happened: `5:10` and `since 5:10` are the last time that the clock said so."""
    text = text.lower().strip()
    if re.fullmatch(rf"(?:for |since )?{SPAN}(?: ago)?", text):
        return now - span(text)
    moments = _moments(text, timezone, now)
    last = max((each for each in moments if each <= now + SLACK), default=None)
    coming = min((each for each in moments if each > now + SLACK), default=None)
    # "At 6", said at 3, is no news of last evening; nor is "since 3:10", said at 3:05.
    doubt = timedelta(hours=12 if text.startswith(("at ", "from ")) else 0.5)
    if last is None or (coming and coming - now < min(now - last, doubt)):
        raise InputError(f"{text!r} is still to come; say it when it has happened")
    return min(last, now)


def coming_moment(text: str, timezone: str, now: datetime) -> datetime:
    """When something will begin or end: `6am` is the next time that the clock says so."""
    text = text.lower().strip()
    if text == "now" or re.fullmatch(rf"(?:in |for )?{SPAN}", text):
        return now + span(text)
    coming = [each for each in _moments(text, timezone, now) if each >= now - SLACK]
    if not coming:
        raise InputError(f"{text!r} has passed")
    return max(min(coming), now)


def snow_start(text: str, timezone: str, now: datetime) -> datetime:
    """When a snowfall begins: `from 4am` is this morning until ten, and then tomorrow."""
    text = text.lower().strip()
    if text.startswith("since ") or text.endswith(" ago"):
        return past_moment(text, timezone, now)
    if text == "now" or text.startswith("in "):
        return coming_moment(text, timezone, now)
    moments = _moments(text, timezone, now)
    fitting = [each for each in moments if each >= now - SNOW_BEGAN_WITHIN] or moments
    return min(fitting, key=lambda each: abs(each - now))


def _moments(text: str, timezone: str, now: datetime) -> list[datetime]:
    """All that a clock time may mean, in UTC. Twice on the night when the clocks go back."""
    zone = ZoneInfo(timezone)
    bare = re.sub(rf"^(?:(?:since|from|at|until) )?{_ROUGHLY}", "", text)
    try:
        if re.fullmatch(_ISO, bare.upper()):
            given = datetime.fromisoformat(bare.upper())
            return [(given if given.tzinfo else given.replace(tzinfo=zone)).astimezone(UTC)]
        if not re.fullmatch(CLOCK, bare):
            raise ValueError
        day = found[0] if (found := re.search(rf"\b{_DAY}\b", bare)) else ""
        hours = _times(re.sub(r"^,? ?(?:at )?", "", bare.replace(day, "")).strip())
    except (ValueError, OverflowError):
        raise InputError(f"{text!r} is no time; write it as 5:10, 6am or 18:30") from None
    local = now.astimezone(zone)
    moments = {
        datetime.combine(each, hour.replace(fold=fold), zone).astimezone(UTC)
        for hour in _in_part_of_day(hours, day)
        for each in _dates(day, hour, local)
        for fold in (0, 1)
    }
    # A time that the clocks skip comes out an hour early and an hour late. Late is meant.
    return sorted(m for m in moments if not _is_early_twin(m, moments, zone))


def _is_early_twin(moment: datetime, moments: set[datetime], zone: ZoneInfo) -> bool:
    later = moment + timedelta(hours=1)
    return later in moments and later.astimezone(zone).hour != moment.astimezone(zone).hour


def _times(text: str) -> list[time]:
    if text in ("noon", "midday", "midnight"):
        return [time(0 if text == "midnight" else 12)]
    found = re.match(r"(\d{1,2}?)(?:[:.h]?(\d\d))?(?!\d) ?([apu]?)", text)
    assert found
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
    if half in ("a", "p") and 1 <= hour <= 12:
        return [time(hour % 12 + 12 * (half == "p"), minute)]
    if half == ("a" if hour else "p"):
        raise ValueError
    if half or hour > 12 or found[1].startswith("0"):
        return [time(0 if hour == 24 else hour, minute)]
    return [time(hour % 12, minute), time(hour % 12 + 12, minute)]


def _in_part_of_day(hours: list[time], day: str) -> list[time]:
    if "night" in day:
        return [each for each in hours if not 7 <= each.hour < 19] or hours
    if "morning" in day:
        return hours[:1]
    return hours[-1:] if "afternoon" in day or "evening" in day else hours


def _dates(day: str, hour: time, local: datetime) -> list[date]:
    today, name = local.date(), day.removeprefix("on ")[:3]
    if name in _WEEKDAYS:
        offsets = [n for n in range(-7, 8) if (today.weekday() + n) % 7 == _WEEKDAYS.index(name)]
    elif "night" in day:  # a night goes by the day on which it begins
        began = {"tonight": -(local.hour < 6), "last night": -1, "tomorrow night": 1}[day]
        offsets = [began + (hour.hour < 12)]
    elif day:
        offsets = [{"tom": 1, "yes": -1}.get(name, 0)]
    else:
        offsets = [-1, 0, 1]
    return [today + timedelta(days=offset) for offset in offsets]
