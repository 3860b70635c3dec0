"""Choose the column that tells a log's vehicles apart: by its name, and by the drives it gives."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from snowcore.common.arrays import Ints
from snowcore.gps import headings
from snowcore.gps.account import Account, quoted
from snowcore.gps.columns import as_texts, filled
from snowcore.gps.headings import is_state, matching, plain, words_of
from snowcore.gps.moves import Fixes, Moves
from snowcore.gps.words import switch_state
from snowcore.schemas.errors import InputError

MOST_CHOICES = 40
TANGLED = 0.1  # of the moves; one vehicle that turns often between sparse fixes stays below it
LEAST_ROWS = 10  # for the values to overrule a column's name

_DATE = re.compile(
    r"[-_ .]*(?<!\d)20\d\d[-_.]?[01]\d[-_.]?[0-3]\d([-_ T]?\d\d([-_.:]?\d\d){1,2}Z?)?(?!\d)"
)
_NO_VEHICLE = re.compile("address|street|road|heading|course|bearing|direction|speed|temp|^line")


@dataclass
class _Choice:
    column: str | None
    names: pd.Series  # of the sound fixes
    fixes: Fixes

    @cached_property
    def codes(self) -> Ints:
        return pd.factorize(self.names)[0]

    @cached_property
    def moves(self) -> Moves:
        return Moves(self.fixes, self.codes)

    @cached_property
    def tangle(self) -> float:
        return self.moves.tangle() if np.ptp(self.fixes.time_s) else 0.0

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def repeats(self) -> bool:
        return self.count <= max(len(self.names) / 3, 1)


def names_in(column: pd.Series) -> pd.Series:
    """A column's names. A spreadsheet's 7.0 is 7."""
    return as_texts(column).str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def file_vehicle(file_name: str) -> str:
    """The vehicle that a file is named after, without any date; else the one that its folder is."""
    path = PurePosixPath(file_name.replace("\\", "/").removesuffix(".gz"))
    bare = _DATE.sub("", path.stem).strip("-_ .")
    if plain(bare) in ("", "log", "track", "gps", "positions", "export") and path.parent.name:
        return path.parent.name
    return bare or path.stem or "vehicle"


def one_spelling(names: pd.Series, account: Account) -> pd.Series:
    """Names such as `Truck 7` and `TRUCK-7` become the commoner of them."""
    first: dict[tuple[str, ...], str] = {}
    usual = {
        name: first.setdefault(tuple(words_of(name.lower())) or (name,), name)
        for name in map(str, names.value_counts().index)
    }
    if changed := [name for name in usual if usual[name] != name]:
        account.remarks.append(f"Taken for other spellings of a vehicle: {quoted(changed)}.")
    return names.map(usual) if changed else names


def vehicle_column(
    rows: pd.DataFrame, fixes: Fixes, known: Container[str], account: Account, *, drawn: bool
) -> str | None:
    """`rows` are those of `fixes`, without the columns taken for other things.

    `known` has the names that the area file knows, as `plain` spells them.
    """

    def choices(columns: list[str]) -> list[_Choice]:
        return [_Choice(name, names_in(rows[name]), fixes) for name in columns[:MOST_CHOICES]]

    sure = filled(rows, headings.VEHICLE)
    maybe = [name for name in filled(rows, headings.MAYBE_VEHICLE) if name not in sure]
    named = choices(sure) + [c for c in choices(maybe) if c.repeats and not _holds_states(c)]
    whole = _Choice(None, pd.Series("", rows.index), fixes)

    def doubts(choice: _Choice) -> tuple[bool, ...]:
        name = plain(choice.column or "")
        return (
            (choice.names == "").mean() > 0.1,
            not choice.repeats and len(rows) >= LEAST_ROWS,
            not any(plain(each) in known for each in choice.names.unique()[:100]),
            choice.column not in sure,
            choice.column in sure and not name.endswith(("name", "label")),
        )

    named.sort(key=doubts)
    for choice in list(named):
        doubtful = choice.column not in sure or (not choice.repeats and len(rows) >= LEAST_ROWS)
        if doubtful and any(_is_spell(choice, coarser) for coarser in (*named, whole)):
            account.remarks.append(f"{choice.column!r} changes within drives, so is no vehicle.")
            named = [each for each in named if each is not choice]
    best = named[0] if named else whole
    if best.tangle > TANGLED:
        rest = [n for n in rows if n not in sure + maybe and not _NO_VEHICLE.search(plain(n))]
        rest = [
            name for name in rest if name not in matching(rest, headings.STATE + headings.EVENT)
        ]
        best = _untangling(best, named) or _untangling(best, choices(rest)) or best
    if best.tangle and best.moves.are_of_several():
        cause = f"{account.source}: the fixes jump to and fro, as those of several vehicles would"
        cure = "name the column that tells them apart as gps.columns.vehicle"
        if best is whole and not drawn:
            raise InputError(f"{cause}; {cure}, or give each vehicle a file of its own")
        account.warnings.append(f"{cause}; {cure}.")
    return best.column


def _holds_states(choice: _Choice) -> bool:
    """A column called `Plow` may hold the plough's name, or its state."""
    name = choice.column or ""
    values = [value for value in choice.names.unique()[:100] if value not in ("", "0", "1")]
    worded = [value for value in values if not value.isdigit()]
    return is_state(name) and (not values or any(switch_state(name, v) is not None for v in worded))


def _is_spell(choice: _Choice, coarser: _Choice) -> bool:
    if coarser.count >= choice.count or coarser.tangle > TANGLED or is_state(choice.column or ""):
        return False
    return bool(np.ptp(choice.fixes.time_s)) and coarser.moves.run_through(choice.codes)


def _untangling(tangled: _Choice, others: list[_Choice]) -> _Choice | None:
    """The column that undoes the tangle with the fewest vehicles."""
    usable = [each for each in others if each.repeats and (each.names != "").mean() > 0.5]
    usable.sort(key=lambda each: each.count)
    return next((each for each in usable if each.tangle < tangled.tangle / 4), None)
