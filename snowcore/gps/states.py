"""Tell from a log's states and events whether a vehicle was clearing."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from snowcore.common.arrays import Floats, Ints
from snowcore.gps.columns import OFF_WORDS, ON_WORDS, as_texts, is_state, plain

UNKNOWN, DRIVING, CLEARING = -1, 0, 1

_SWITCH = r"[\s_:=-]*(down|on|lowered|start|up|off|raised|stop)(?:ed|ped)?\b"
_EVENTS = [
    re.compile(f"(?:plow|plough|blade)(?:ing)?{_SWITCH}"),
    re.compile(rf"\bwing{_SWITCH}"),
    re.compile(f"(?:spreader|spreading|salter|salting|gritter|gritting){_SWITCH}"),
]
# Work that is listed for as long as it lasts. Helsinki's codes are au, su and hi.
_WORK = re.compile(r"\b(plowing|ploughing|salting|spreading|gritting|sanding|au|su|hi)\b")


def working_states(rows: pd.DataFrame, vehicle: Ints, words: Sequence[str], named: bool) -> Ints:
    """By row: `CLEARING` while any blade is down or spreader on, until the next row.

    The rows hold only columns of states, and are sorted by vehicle and time. `words` are the
    values that mean clearing, where the area file lists them; `named` says it chose the columns.
    """
    working = np.full(len(rows), UNKNOWN, np.int64)
    for name in rows.columns:
        codes, values = pd.factorize(as_texts(rows[name]))
        texts = [value.lower().rstrip(".") for value in values]
        for states, are_events in _tools(name, texts, words, named):
            by_vehicle = pd.Series(states[codes]).groupby(vehicle)
            held = by_vehicle.ffill()
            if are_events:  # before its first event, a tool was in the other state
                held = held.fillna(1 - by_vehicle.bfill())
            working = np.maximum(working, held.fillna(UNKNOWN).to_numpy(np.int64))
    return working


def _tools(
    name: str, texts: list[str], words: Sequence[str], named: bool
) -> Iterator[tuple[Floats, bool]]:
    """For each tool that a column speaks of: 1, 0 or NaN for each text, and if these are events."""

    def each(state: Callable[[str], float]) -> Floats:
        return np.array([state(text) for text in texts], np.float64)

    if words:
        listed = re.compile("|".join(rf"(?<!\w){re.escape(word.lower())}(?!\w)" for word in words))
        yield each(lambda text: bool(listed.search(text))), False
        return
    events = [each(partial(_event, tool)) for tool in _EVENTS]
    if not np.isnan(events).all():
        yield from ((states, True) for states in events)
    elif any(map(_WORK.search, texts)):
        yield each(lambda text: bool(_WORK.search(text))), False
    elif named or is_state(name):
        inverted = plain(name).endswith(("up", "off", "raised"))
        yield abs(inverted - each(_switch)), False


def _event(tool: re.Pattern[str], text: str) -> float:
    found = tool.findall(text)
    return found[-1] in ("down", "on", "lowered", "start") if found else np.nan


def _switch(text: str) -> float:
    if text in ON_WORDS or text in OFF_WORDS:
        return text in ON_WORDS
    is_number = re.fullmatch(r"[0-9]+([.,][0-9]+)?", text)
    return float(text.replace(",", ".")) > 0 if is_number else np.nan
