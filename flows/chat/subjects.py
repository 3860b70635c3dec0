"""Find the vehicles or streets that an order names, and part them from a remark."""

import re
from collections.abc import Callable, Sequence

from snowcore.flows.chat import phrases
from snowcore.flows.chat.command import QUOTES, Command, take
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import loose, nearest, words

MOST_NAMES = 12
MOST_LISTED = 8

Spell = Callable[[str], str]  # a name as the area spells it; raises `InputError`

_NUMBER_WORDS = words("one two three four five six seven eight nine ten eleven twelve")
_JOINT = r"(?i)( ?[,;] ?(?:and )?| (?:and|&|\+) )"
_JOINTS = re.compile(r"(?i)^(?:[ ,;&+/]|and )+")
_CAUSE = re.compile(
    r"(?i)(?: [-–—] |: | \(|,? (?=(?:because|due to|for) )|,? (?=(?:an? )?(?:accident|crash|"
    r"collision|fire|(?:fallen )?tree|wires|power line|water main|flood(?:ed|ing)?|road ?works|"
    r"police|(?:stuck|parked) cars?|ambulance)\b))"
)
_A_TIME = r"until|till?|since|ago|today|morning|evening|noon|midnight|hours?|minutes?|mins?"
_A_TIME += r"|\d[\d:.]* ?(?:[ap]m|h|min)|\d+:\d+|(?:mon|tues|wednes|thurs|fri|satur|sun)day"
_DOUBT = r"if|unless|maybe|might|soon|later|tomorrow|tonight|except|but not"
_A_PART = r"\w+bound|one (?:way|lane|side)|(?:north|south|east|west)(?: \w+)?|half|partly|mostly"
_A_PART += r"|only|up to|as far as|(?<!due )(?<!owing )to|past|except|but"
_AGAINST = {
    "down": r"back$|is back|back (?:up|now|in|on|at)|(?<!being )(?<!getting )(?:fixed|repaired)|ok",
    "up": r"down|broken?|stuck|dead|not|out of \w+",
    "close": r"(?:re-?)?open(?:ed)?|not anymore|no longer",
    "open": r"closed|blocked|not",
    "done": r"not|no|\w+n't|missed|almost|nearly",
}


class NameNotFoundError(InputError):
    """The area has no such name, so another reading or another area may be meant."""


def vehicles_in(command: Command, fleet: Sequence[str], spell: Spell) -> tuple[list[str], str]:
    """Such as `trucks 2 and 3 hydraulic leak`: the names, and the remark."""
    if re.fullmatch(r"(?i)all(?: the)?(?: vehicles)?|everyone|everybody", command.name):
        return list(fleet), _checked_remark(command.verb, command.remark, fleet)
    kind = re.sub(r"(?i)^(?:all|both)(?: the)? |s$", "", command.name)
    if command.name.lower().startswith(("all ", "both ")) and (alike := _of_kind(kind, fleet)):
        return alike, _checked_remark(command.verb, command.remark, fleet)
    names: list[str] = []
    rest, is_joined = command.name, False
    while found := _first_vehicle(rest, names[-1].rpartition("-")[0] if names else "", fleet):
        # In "truck 2, 3 flat tyres" and "truck 2, grader blade bent", no second vehicle is meant.
        typed, after = rest[: len(rest) - len(found[1])], _JOINTS.sub("", found[1])
        is_short = typed.isdigit() or not re.search(r"\d", typed)
        is_last = after and not _first_vehicle(after, found[0].rpartition("-")[0], fleet)
        if names and is_short and is_last and not is_joined:
            raise InputError(f"{rest!r} may name a vehicle; put a colon before a remark")
        names.append(found[0])
        rest, is_joined = after, bool(re.match(r"(?i),? ?(?:and |&|\+)", found[1]))
    if not names:
        return [_lost_vehicle(command.name, fleet, spell)], _checked_remark(
            command.verb, command.remark, fleet
        )
    if re.match(r"(?i)(?:[-–]|(?:to|through|or) (?:\w+[ -])?)\d", rest):
        raise InputError("name each vehicle, as in: trucks 2, 3 and 4")
    if rest and (command.is_name_whole or re.match(r"(?i)(?:[a-z]+[ -]?#?)?\d+(?:$|[ ,])", rest)):
        is_name = re.search(r"\d", rest)
        raise NameNotFoundError(_no_such_vehicle(rest, fleet) if is_name else _stray(rest))
    remark = rest.strip(" -–—:()") or command.remark
    return list(dict.fromkeys(names)), _checked_remark(command.verb, remark, fleet)


def streets_in(command: Command, fleet: Sequence[str], spell: Spell) -> tuple[list[str], str]:
    """Such as `Bergweg, Holzweg because of a crash`. One name that is not found refuses all."""
    cuts = [(command.name, command.remark)]
    if not command.remark:
        for cause in _CAUSE.finditer(command.name):
            cuts.append((command.name[: cause.start()], command.name[cause.end() :].strip(" )")))
    refusals = []
    for text, remark in cuts[:3]:
        try:
            names = _street_list(text, spell)
        except InputError as error:
            refusals.append(error)
            continue
        if part := take(_A_PART, remark)[0]:
            raise InputError(
                f"{part['all']!r} seems to mean a part of the street. An order holds both ways; "
                "for one block, name it as in: Main Street between Oak and Elm"
            )
        if remark and _is_street(re.sub(r"(?i)^and |,? (?:too|also|as well)$", "", remark), spell):
            raise InputError("name all the streets together, as in: Oak Street, Elm Street closed")
        return names, _checked_remark(command.verb, remark, fleet)
    if (found := _first_vehicle(command.name, "", fleet)) and not command.name.isdigit():
        raise NameNotFoundError(f"{found[0]} is a vehicle, and that is said of a street")
    raise NameNotFoundError(refusals[-1]) from refusals[-1]


def _street_list(text: str, spell: Spell) -> list[str]:
    """The longest name first, as a block's own words hold commas and `and`."""
    parts = re.split(_JOINT, text)
    if len(parts) > 2 * MOST_NAMES:
        raise InputError(f"an order may name {MOST_NAMES} streets at most")
    names, start = [], 0
    while start < len(parts):
        refusals = []
        for end in range(len(parts), start, -2):
            try:
                names.append(_street("".join(parts[start:end]), spell))
                break
            except InputError as error:
                refusals.append(error)
        else:
            is_block = re.search(r"(?i)\b(?:between|from|around|near|within|at) ", parts[start])
            raise refusals[0 if is_block else -1]
        start = end + 1
    return list(dict.fromkeys(names))


def _street(text: str, spell: Spell) -> str:
    text = text.strip(QUOTES)
    try:
        return spell(text)
    except InputError:
        if (bare := re.sub("(?i)^(?:all of |the )+", "", text)) == text:
            raise
        return spell(bare)


def _is_street(text: str, spell: Spell) -> bool:
    try:
        return bool(_street_list(text, spell))
    except InputError:
        return False


def _first_vehicle(text: str, kind: str, fleet: Sequence[str]) -> tuple[str, str] | None:
    """The vehicle that a text begins with, and the rest. A bare number is one of `kind`."""
    if re.match(r"[-–—:(]", text):  # a remark
        return None
    for end in reversed([each.end() for each in re.finditer(r"\w(?![\w]|[:.]\d)", text)][:8]):
        if text[:end] in fleet:
            return text[:end], text[end:]
        given = [w for w in words(text[:end]) if w not in ("the", "no", "nr", "number")]
        given = [str(_NUMBER_WORDS.index(w) + 1) if w in _NUMBER_WORDS else w for w in given]
        spelt, whole = loose(" ".join(given)), loose(text[:end])
        singular = re.sub(r"s(?=\d+$)", "", spelt)
        fitting = [name for name in fleet if loose(name) in (whole, spelt, singular)]
        if not fitting and spelt.isdigit():
            among = _of_kind(kind, fleet) if kind else fleet
            fitting = [name for name in among if name.rpartition("-")[2] == spelt]
        elif not fitting and not re.match(r"(?i)[ -]*(?:#|no\b|nr\b|number\b|\d)", text[end:]):
            is_numbered = not {*words(text[end:])[:1]}.isdisjoint(_NUMBER_WORDS)
            fitting = [] if is_numbered else _of_kind(spelt, fleet)
        if len(fitting) > 1:
            raise InputError(f"say which: {_listed(fitting)}")
        if fitting:
            return fitting[0], text[end:]
    return None


def _of_kind(kind: str, fleet: Sequence[str]) -> list[str]:
    return [name for name in fleet if loose(name.rpartition("-")[0]) == loose(kind)]


def _lost_vehicle(text: str, fleet: Sequence[str], spell: Spell) -> str:
    """One that has left the area file, whose order can still be lifted."""
    try:
        return spell(text)
    except InputError:
        raise NameNotFoundError(_no_such_vehicle(text, fleet)) from None


def _no_such_vehicle(text: str, fleet: Sequence[str]) -> str:
    """A vehicle of another number is never suggested."""
    name = found[0] if (found := re.match(r"\D*\d+", text)) else text
    number = words(name)[-1:]
    close = nearest(name, [each for each in fleet if words(each)[-1:] == number])
    advice = f"did you mean {close[0]!r}?" if close else f"there are {_listed(fleet)}"
    return f"no vehicle is named {name!r}; {advice}"


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + ", ..." * (len(names) > MOST_LISTED)


def _stray(text: str) -> str:
    return f"{text!r} was not understood; say, for example: truck-3 is down"


def _checked_remark(verb: str, remark: str, fleet: Sequence[str]) -> str:
    """A remark is only noted, so it may hold nothing that would change the order's meaning."""
    if when := take(_A_TIME, remark)[0]:
        raise InputError(
            f"the time in {remark!r} was not understood, at {when['all']!r}; "
            "write it as: since 5:10, until 6am, for 2h, or for this storm"
        )
    if doubt := take(_DOUBT, remark)[0]:
        raise InputError(
            f"an order holds from now, so it takes no {doubt['all']!r}; say it when it is so"
        )
    if against := verb in _AGAINST and take(_AGAINST[verb], remark)[0]:
        raise InputError(f"{against['all']!r} seems to say the opposite; say only what holds now")
    spelt = f" {' '.join(words(remark))} "
    another = rf"(?:{phrases.STATES['close']}|open|close|done|replan|plan|undo)"
    names_vehicle = any(f" {' '.join(words(name))} " in spelt for name in fleet)
    is_order = re.fullmatch(rf"(?i)(?:and |then )?(?:{another}\b.*|.+ {another})", remark)
    if names_vehicle or is_order or re.match(r"(?i)and |\d+ (?:is|too|also|up|down)\b", remark):
        raise InputError(f"{remark!r} seems to be another order; send each as its own message")
    return remark
