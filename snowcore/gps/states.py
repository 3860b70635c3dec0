"""Tell from a log's states and events whether a vehicle was clearing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from snowcore.common.arrays import Floats, Ints
from snowcore.gps.account import quoted
from snowcore.gps.columns import as_texts
from snowcore.gps.headings import is_state, plain
from snowcore.gps.words import CLEARING as CLEARING
from snowcore.gps.words import DRIVING as DRIVING
from snowcore.gps.words import UNKNOWN as UNKNOWN
from snowcore.gps.words import is_listed, switch_state, switches, tools_in, work_state

MOST_VALUES = 20_000  # a column with more holds free text or measurements
MOST_STATES = 50
SAMPLE_ROWS = 20_000


@dataclass
class States:
    """Whether each row's vehicle was clearing, and how that was told."""

    working: Ints
    columns: list[str] = field(default_factory=list)  # those that spoke of a tool
    remarks: list[str] = field(default_factory=list)
    unread: dict[str, list[str]] = field(default_factory=dict)  # a tool's column, in strange words


def working_states(rows: pd.DataFrame, vehicle: Ints, words: Sequence[str], named: bool) -> Ints:
    """By row: `CLEARING` while any blade is down or spreader on, until the next row."""
    return read_states(rows, vehicle, words, named).working


def read_states(rows: pd.DataFrame, vehicle: Ints, words: Sequence[str], named: bool) -> States:
    """The rows hold only columns of states, and are sorted by vehicle and time.

    `words` are the values that mean clearing, where the area file lists them; `named` says that
    it chose the columns.
    """
    states = States(np.full(len(rows), UNKNOWN, np.int64))
    for name in rows.columns:
        codes, values = pd.factorize(as_texts(rows[name]))
        texts, of_a_tool = list(values), named or is_state(name)
        if not any(texts) or (len(texts) > MOST_VALUES and not of_a_tool):
            continue
        if _holds_events(name, texts, codes):
            tools, remark = _from_events(texts, codes, vehicle, words)
        else:
            tools, remark = _from_states(name, texts, codes, vehicle, words, of_a_tool)
        for tool in tools:
            states.working = np.maximum(
                states.working, np.nan_to_num(tool, nan=UNKNOWN).astype(int)
            )
        if tools:
            states.columns.append(name)
            states.remarks += [f"In {name!r}, {remark}."] if remark else []
        elif (np.diff(codes) != 0)[np.diff(vehicle) == 0].any() or named:
            if of_a_tool:
                states.unread[name] = [text for text in texts if text]
            states.remarks.append(
                f"{name!r} was not taken for a tool: it holds {quoted(filter(None, texts))}."
            )
    return states


def speaks_of_work(column: pd.Series, words: Sequence[str]) -> bool:
    """Whether a column of any name has a few words that change, of which one means clearing."""
    texts = as_texts(column.iloc[:: len(column) // SAMPLE_ROWS + 1]).unique()
    worded = [text for text in texts if len(plain(text)) > 2 and not plain(text).isdigit()]
    if not 1 < len(texts) <= MOST_STATES:
        return False
    if words:
        return any(is_listed(text, words) for text in worded)
    return {CLEARING, DRIVING} <= {work_state(text) for text in worded}


def _holds_events(name: str, texts: list[str], codes: Ints) -> bool:
    """An event such as `Plow Down` is logged once and lasts. A state is logged on every row."""
    switched = [switches(text) for text in texts]
    lowers = np.array([CLEARING in each.values() for each in switched])[codes]
    if is_state(name) or not any(switched):
        return False
    if any(work_state(text) for text, each in zip(texts, switched, strict=True) if not each):
        return False
    repeats = (lowers[:-1] & (np.diff(codes) == 0)).sum() > lowers.sum() / 3
    raises = any(DRIVING in each.values() for each in switched)
    return not repeats and (raises or not re.search("status|state|mode", plain(name)))


def _from_events(
    texts: list[str], codes: Ints, vehicle: Ints, words: Sequence[str]
) -> tuple[list[Floats], str]:
    switched = [switches(text) for text in texts]
    counted = [is_listed(text, words) if words else True for text in texts]
    strange = {t for t, each in zip(texts, switched, strict=True) if not each and tools_in(t)}
    tools = []
    for tool in sorted({tool for each in switched for tool in each}):
        said = np.array([each.get(tool, np.nan) for each in switched], np.float64)
        works = (said == CLEARING)[counted].any()
        first = pd.Series(said[codes]).groupby(vehicle).bfill()
        said[[text in strange and tool in tools_in(text) for text in texts]] = DRIVING
        # Before its first event, a tool was in the other state.
        held = pd.Series(said[codes]).groupby(vehicle).ffill().fillna(1 - first)
        tools.append(held.to_numpy() * (works or not words))
    if words:  # a listed value that is no event counts for its own row
        others = [bool(listed and not each) for listed, each in zip(counted, switched, strict=True)]
        tools.append(np.array(others, np.float64)[codes])
    return tools, f"{quoted(sorted(strange))} counted as not clearing" if strange else ""


def _from_states(
    name: str, texts: list[str], codes: Ints, vehicle: Ints, words: Sequence[str], of_a_tool: bool
) -> tuple[list[Floats], str]:
    read = [switch_state(name, text) if of_a_tool else work_state(text) for text in texts]
    if words:
        on = [is_listed(text, words) for text in texts]
        if not (of_a_tool or any(on) or any(state is not None for state in read)):
            return [], ""
        rest = quoted(text for text, listed in zip(texts, on, strict=True) if text and not listed)
        remark = f"{rest} counted as not clearing, being outside gps.working" if rest else ""
        return [np.array(on, np.float64)[codes]], remark
    if all(state is None for state in read):
        return [], ""
    states = np.array([state or DRIVING for state in read], np.float64)
    if of_a_tool:  # an empty cell says that nothing changed, unless that is the only way to say up
        blank = np.array([not text for text in texts])
        states[blank] = np.nan if DRIVING in read else DRIVING
    strange = quoted(t for t, state in zip(texts, read, strict=True) if t and state is None)
    remark = f"{strange} counted as not clearing; if that is wrong, set gps.working"
    return [pd.Series(states[codes]).groupby(vehicle).ffill().to_numpy()], remark if strange else ""
