"""What a logged word says of a blade or a spreader. In doubt, it is not at work."""

import re
from collections.abc import Sequence

from snowcore.gps.headings import EVENT, is_state, matching, plain, words_of

UNKNOWN, DRIVING, CLEARING = -1, 0, 1

YES = {"1", "true", "t", "yes", "y", "on", "ja", "wahr", "oui", "ein", "an"}
NO = {"0", "false", "f", "no", "n", "off", "nein", "falsch", "non", "aus"}
_DOWN = {"down", "dn", "lowered", "active", "activated", "engaged", "deployed", "working"}
_DOWN |= {"start", "started", "running", "enabled", "unten", "gesenkt", "aktiv"}
_UP = {"up", "raised", "lifted", "inactive", "deactivated", "disengaged", "stowed", "retracted"}
_UP |= {"idle", "standby", "stop", "stopped", "end", "ended", "paused", "pause", "finished"}
_UP |= {"done", "complete", "completed", "suspended", "disabled", "oben", "gehoben", "inaktiv"}
_NOT = {"not", "no", "non", "none", "never", "without", "nicht", "kein", "pas", "t"}  # t: isn't
_NOT_NOW = {"for", "to", "before", "after", "ready", "waiting", "planned", "scheduled", "fault"}
_TOOLS = {
    "blade": re.compile("(snow)?(plow|plough)(ing)?|blade|pflug"),
    "wing": re.compile("wing"),
    "spreader": re.compile("(spread|salt|gritt?|sand)(er|ing)?|brine|brining|streuer"),
}
# Work that is listed for as long as it lasts. Helsinki's codes are au, su and hi.
_WORK = re.compile("((snow)?(plow|plough)|salt|spread|gritt|sand|brin)ing|au|su|hi")
_FILLERS = {"is", "was", "has", "been", "state", "status", "position", "snow", "only", "and"}
_SHORT_WORK = {"plow", "plough", "salt", "sand", "grit", "brine", "spread"}
_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")


def tool_state(name: str, value: object, working: Sequence[str] = ()) -> int:
    """What one value of a column or an attribute says: `UNKNOWN` if it is not about a tool.

    `working` lists the values that mean clearing, where the area file gives them.
    """
    text = "" if value is None else str(value).strip()
    if not text or (not matching([name], EVENT) and not is_state(name)):
        return UNKNOWN
    if working and is_listed(text, working):
        return CLEARING
    state = switch_state(name, text) if is_state(name) else work_state(text)
    if state is None:
        return DRIVING if is_state(name) else UNKNOWN
    return DRIVING if working else state


def switch_state(name: str, text: str) -> int | None:
    """The state in a column of one tool, such as `down` or `0`; None if it is not understood."""
    inverted = bool(re.search("(?<!down)up$|(?<!on)off$|raised$", plain(name)))
    if _NUMBER.fullmatch(text):
        number = float(text.replace(",", "."))
        return None if number < 0 else int((number > 0) != inverted)
    words = words_of(re.sub("(?i)in.?use", "active", text))
    if len(words) == 1 and words[0] in YES | NO:
        return int((words[0] in YES) != inverted)
    if (state := work_state(text)) is not None:
        return state
    if set(words) & (_UP | NO - {"0", "f", "n"}) or (set(words) & _NOT and set(words) & _DOWN):
        return DRIVING
    return CLEARING if words and set(words) <= _DOWN else None


def work_state(text: str) -> int | None:
    """The state in words that name their tool or work, such as `Not Plowing`; else None."""
    states = list(switches(text).values())
    for clause in _clauses(text):
        named = any(map(_WORK.fullmatch, clause))
        said = set(clause) - _FILLERS - _NOT
        if (named or (said and said <= _SHORT_WORK)) and not _switches(clause):
            states.append(int(not _denies(clause)))
    return max(states, default=None)


def switches(text: str) -> dict[str, int]:
    """The tools that a text such as `Plow Down` or `Stopped salting` switches, and to what."""
    return {tool: state for clause in _clauses(text) for tool, state in _switches(clause).items()}


def tools_in(text: str) -> set[str]:
    """The tools that a text speaks of."""
    return {tool for word in words_of(text) if (tool := _tool(word))}


def is_listed(text: str, working: Sequence[str]) -> bool:
    """Whether a text is one of these values, or a list or a sentence that affirms one."""
    if _NUMBER.fullmatch(text):
        numbers = (float(each.replace(",", ".")) for each in working if _NUMBER.fullmatch(each))
        return float(text.replace(",", ".")) in numbers
    if text.casefold() in (each.casefold() for each in working):
        return True
    listed = [words for words in map(words_of, working) if words]
    return any(_holds(clause, wanted, listed) for clause in _clauses(text) for wanted in listed)


def _holds(clause: list[str], wanted: list[str], listed: list[list[str]]) -> bool:
    """Words beside the wanted ones must be listed too, or be understood as work."""
    if not any(clause[at : at + len(wanted)] == wanted for at in range(len(clause))):
        return False
    if events := _switches(wanted):
        return events.items() <= _switches(clause).items()
    others = set(clause).difference(_FILLERS, *listed)
    return not others or (work_state(" ".join(clause)) == CLEARING and not _denies(list(others)))


def _clauses(text: str) -> list[list[str]]:
    return [words_of(part) for part in re.split(r"[,;|+]", text)]


def _tool(word: str) -> str | None:
    return next((tool for tool, pattern in _TOOLS.items() if pattern.fullmatch(word)), None)


def _denies(words: Sequence[str]) -> bool:
    return bool(set(words) & (_NOT | _NOT_NOW | _UP | {"off", "false"}))


def _switches(clause: Sequence[str]) -> dict[str, int]:
    words = [word for word in clause if word not in _FILLERS]
    found, used = {}, -1
    for at, word in enumerate(words):
        if not (tool := _tool(word)):
            continue
        before = words[at - 1] if at > used + 1 else ""
        after, then = [*words[at + 1 : at + 3], "", ""][:2]
        if after in _UP | {"off", "false", "no", "0", "aus"} or (after == "not" and then):
            found[tool], used = DRIVING, at + 1
        elif after in _DOWN | {"on", "true", "yes", "1", "ein"}:
            found[tool], used = int(before not in _NOT and then not in ("false", "0")), at + 1
        elif before in ("start", "started", "begin", "stop", "stopped", "end") and not after:
            found[tool] = int(before not in _UP)
    return found
