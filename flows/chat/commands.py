"""The grammar of chat commands."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches

from snowcore.flows.chat import phrases
from snowcore.flows.chat.command import QUOTES, Command, known_area, named_area, split_area, take
from snowcore.flows.chat.snow_words import DEPTH, fallen_command, plan_command
from snowcore.flows.chat.times import CLOCK
from snowcore.schemas.errors import InputError

__all__ = ["HELP", "VERBS", "Command", "parse_command", "readings"]

MOST_CHARACTERS = 300
VERBS = (
    *("help", "status", "plan", "down", "up", "close", "open", "first", "normal", "replan"),
    *("fallen", "leaving", "done", "not_done", "over", "undo", "record"),
)
HELP = """\
plan 12cm, plan 10-15cm at 4am: plan one clearing (or 5in), or give this storm a new depth
plan 12cm over 8h from 4am: plan the whole storm
fallen 9cm: what has really fallen so far
leaving now: the vehicles set out
truck-3 is down since 5:10, truck-3 is back at the depot: out of service, or in again
close Main Street, open Main Street: keep vehicles off a street, or open it again
close Main Street between Oak and Elm, close around LAT,LON: one block
first School Road, normal School Road: clear a street before all others, or in its turn
Main Street is done, Main Street is not done: correct the record
replan: plan what is left, from where the vehicles are
plan 12cm afresh: plan as if nothing had been cleared
storm over: end the storm
undo: take back the last thing said
status: how the night stands
record: the storm's record, street by street
An order stands until you end it, or add: until 6am, for 2h, for this storm
With several areas, end a command with: in AREA"""

_POLITE = r"^(?:(?:please|pls|ok|okay|fyi|hi|hey),? )+|(?:,? (?:please|pls|thanks|thank you|thx))+$"
_PLAN = r"(?:(?:make )?(?:a )?(?:new )?plan|re-? ?plan|expect(?:ing)?)(?![^\W\d]):?(?P<rest>.*)"
_PART_OF_STREET = r"(?i)(?:between|from|at|near|around|within) "


def parse_command(text: str, areas: Collection[str], *, inches: Collection[str] = ()) -> Command:
    """Read a command. `inches` holds the areas where a bare number might not mean centimetres."""
    return readings(text, areas, inches=inches)[0]


def readings(text: str, areas: Collection[str], *, inches: Collection[str] = ()) -> list[Command]:
    """Each way to read a text, the likeliest first. Only the map can tell which is meant.

    `First Street closed` may put "Street closed" first, or close First Street.
    """
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a command may have {MOST_CHARACTERS} characters at most")
    text = re.sub(
        r"(?<![ap]\.m)[.! ]+$", "", " ".join(text.replace("’", "'").replace("@", " at ").split())
    )
    area, text = split_area(re.sub(_POLITE, "", text, flags=re.IGNORECASE), areas)
    if whole := _whole(text, area, areas):
        return [whole]
    if _fits(phrases.QUESTION, text):
        return [Command("status", area, remark="That reads as a question, so nothing is changed.")]
    orders = [each for each in _orders(text, area) if _has_name(each)]
    try:
        snow = _snow(text, area, areas, inches)
    except InputError:
        if not orders:
            raise
        snow = None
    if snow or orders:
        return [snow] if snow else orders
    raise InputError(_advice(text, areas))


def _fits(pattern: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, text, re.IGNORECASE)


def _has_name(command: Command) -> bool:
    is_all_done = command.verb == "done" and command.name.lower() == "all"
    return not (is_all_done or _fits(phrases.NO_NAME, command.name))


def _whole(text: str, area: str | None, areas: Collection[str]) -> Command | None:
    """A command that names no vehicle or street."""
    began, untimed = take(phrases.BEGAN, text)
    for verb, pattern in phrases.WHOLE.items():
        if _fits(pattern, text) or (verb == "status" and _fits(rf"(?:{pattern}) ?\?+", text)):
            return Command(verb, area)
        if began and verb in ("leaving", "over") and _fits(pattern, untimed):
            return Command(verb, area, since=began["all"])
        found = _fits(rf"(?:{pattern}) (?:for )?(?P<area>.+)", text)
        if found and (named := known_area(found["area"], areas)):
            return Command(verb, named)
    return None


def _snow(
    text: str, area: str | None, areas: Collection[str], inches: Collection[str]
) -> Command | None:
    if found := _fits(rf"(?:{phrases.START_AFRESH})\b(?P<rest>.*)", text):
        return replace(plan_command(found["rest"].strip(), area, areas, inches), afresh=True)
    if found := _fits(_PLAN, text):
        command = plan_command(found["rest"].strip(), area, areas, inches)
        if command.snow_cm is None and not command.afresh and not _fits(r"(?!re|ex).*", text):
            raise InputError("say replan alone, or with a depth, as in: replan 14cm")
        return command
    fallen, rest = take(rf"(?:{phrases.FALLEN}):?", text)
    if not fallen:
        return None
    when, rest = take(rf"(?:at|by|as of) (?P<clock>{CLOCK})", take(phrases.FALLEN, rest)[1])
    since = f"at {when['clock']}" if when else ""
    return replace(fallen_command(rest, area, areas, inches), since=since)


def _orders(text: str, area: str | None) -> Iterator[Command]:
    """With its times taken out, and then with them left in: `at 5` may be part of a name."""
    timed, bare = _times(text, Command("", area))
    for command, words in dict.fromkeys([(timed, bare), (Command("", area), text)]):
        for verb, pattern in phrases.ORDERS.items():
            if found := _fits(pattern, words):
                name = re.sub("(?i),? now$", "", found["name"])
                yield replace(command, verb=verb, name=name.strip(QUOTES + ","))
        yield from _states(words, command)


def _times(text: str, command: Command) -> tuple[Command, str]:
    _, text = take(phrases.NO_END, text)
    at_depot, text = take(phrases.AT_DEPOT, text)
    storm, text = take(phrases.STORMS_END, text)
    ends, rest = take(phrases.ENDS, text)
    if ends and _fits(r"back.*", ends["all"]) and not take(phrases.STATES["down"], rest)[0]:
        ends, rest = None, text  # "truck 2 back at 5:10" is no end of an order
    began, text = take(rf"(?:{phrases.BEGAN})(?![ ,]+-?\d+\.\d)", rest)
    since, until = began["all"] if began else "", "storm" if storm else ""
    if ends and ends["span"] and take("been", text)[0]:
        since = f"{ends['span']} ago"
    elif ends:
        until = ends["clock"] or ends["span"]
    return replace(command, since=since, until=until, at_depot=bool(at_depot)), text.strip(" ,")


def _states(text: str, command: Command) -> Iterator[Command]:
    """Readings of a name followed by its state, and perhaps by a remark or the rest of a block."""
    for gap in re.finditer(" ", text):
        for verb, pattern in phrases.STATES.items():
            state = _fits(rf"(?:{pattern})(?: again| now)*(?P<tail>$|[ ,:;.].*)", text[gap.end() :])
            if not state:
                continue
            tail, block = state["tail"].strip(" ,:;.-"), ""
            if verb not in ("down", "up") and re.match(_PART_OF_STREET, tail):
                tail, block = "", f" {tail}"
            for before in (phrases.BEFORE_NAME, ""):  # Clear Creek Road is a name
                found = _fits(rf"{before}(?P<name>.+?){phrases.BEFORE_STATE}", text[: gap.start()])
                if found and not _fits(phrases.NEGATED, found["name"]):
                    name = found["name"].strip(QUOTES) + block
                    yield replace(command, verb=verb, name=name, remark=tail, is_name_whole=True)
            break


def _advice(text: str, areas: Collection[str]) -> str:
    """Why a text is no command. A word is never turned into another that changes something."""
    for pattern, advice in phrases.UNCLEAR.items():
        if _fits(pattern, text):
            return advice
    word, _, rest = text.partition(" ")
    verb = word.lower()
    if verb == "status":
        named_area(rest, areas)
    if verb in phrases.ORDERS:
        return f"say which, as in: {verb} {'truck-3' if verb in ('down', 'up') else 'Main Street'}"
    if _fits(rf"(?:snow )?{DEPTH}(?: (?:of )?snow)?(?: (?:at|over|from) .+)?", text) and re.search(
        "(?i)cm|mm|in", text
    ):
        return "say whether it is to come or has fallen, as in: plan 12cm, or: fallen 9cm"
    if take(phrases.HEDGE, text)[0]:
        return "that is no order. Say only what holds now; help lists the commands"
    slips = [each for each in VERBS if {*each} == {*verb} and each[0] == verb[0] and each != verb]
    if close := slips or get_close_matches(verb, ("help", "status"), 1, cutoff=0.7):
        return f"there is no command {word!r}; did you mean {close[0]!r}?"
    if rest:
        return f"{text!r} was not understood; say help for a list of commands"
    return f"there is no command {word!r}; say help for a list"
