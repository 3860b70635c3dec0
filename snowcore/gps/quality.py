"""The fixes that a log itself marks as not valid, or as too inaccurate to tell the street."""

import re

import numpy as np
import pandas as pd

from snowcore.common.arrays import Flags
from snowcore.gps import headings
from snowcore.gps.account import Account, quoted
from snowcore.gps.columns import as_texts, filled, named_column
from snowcore.gps.headings import Patterns, plain
from snowcore.gps.positions import as_numbers
from snowcore.gps.words import NO, YES
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

NOT_VALID = "marked as not valid"
INACCURATE = "too inaccurate"
WORST_HDOP = 10.0
LEAST_SATELLITES = 3
FOOT_M = 0.3048

_BAD = re.compile(
    "0+|v|void|bad|none|lost|stale|unknown|estimated|invalid.*|not.*|no(gps|fix|sig).*"
)
_GOOD = re.compile(r"\d+|a|ok|good|valid.*|(fix)?[23]d(fix)?|d?gps.*|pps|rtk.*|fix(ed)?|locked")


def unfit_fixes(rows: pd.DataFrame, settings: GpsSettings, account: Account) -> dict[str, Flags]:
    """The rows to leave out, by reason. The columns that told it go into `account`."""

    def columns(key: str, given: str | None, wanted: Patterns) -> list[str]:
        if given is None:
            return filled(rows, wanted)[:1]
        return [named_column(rows, account.source, key, given)] if given else []

    unfit = {NOT_VALID: np.zeros(len(rows), np.bool_), INACCURATE: np.zeros(len(rows), np.bool_)}

    def mark(reason: str, role: str, name: str, bad: Flags, cure: str) -> None:
        if bad.all():
            raise InputError(f"{account.source}: by {name!r}, every fix is {reason}; {cure}")
        account.columns.setdefault(role, []).append(name)
        unfit[reason] |= bad

    cure = 'to use them all the same, set gps.columns.valid = ""'
    for name in columns("valid", settings.columns.valid, headings.VALID):
        mark(NOT_VALID, "validity", name, _marked(rows[name], account), cure)
    for name in filled(rows, headings.INVALID) if settings.columns.valid is None else []:
        said = as_texts(rows[name]).str.lower().isin(YES).to_numpy(bool)
        mark(NOT_VALID, "validity", name, said, cure)
    cure = 'raise gps.worst_accuracy_m, or set gps.columns.accuracy = ""'
    for name in columns("accuracy", settings.columns.accuracy, headings.ACCURACY):
        unit_m = FOOT_M if re.search(r"(?i)(ft|feet)\W*$", name) else 1.0
        off_m = unit_m * as_numbers(as_texts(rows[name]).str.replace(r"^±| ?m$", "", regex=True))
        mark(INACCURATE, "accuracy", name, off_m > settings.worst_accuracy_m, cure)
    if settings.columns.accuracy is None:
        # Some units log these in tenths, or always as 0. Then they tell nothing.
        for name in filled(rows, headings.DILUTION)[:1]:
            if ((hdop := as_numbers(rows[name])) <= WORST_HDOP / 2).mean() > 0.25:
                mark(INACCURATE, "accuracy", name, hdop > WORST_HDOP, cure)
        for name in filled(rows, headings.SATELLITES)[:1]:
            if ((count := as_numbers(rows[name])) >= LEAST_SATELLITES).mean() > 0.5:
                mark(INACCURATE, "accuracy", name, count < LEAST_SATELLITES, cure)
    return unfit


def _marked(column: pd.Series, account: Account) -> Flags:
    codes, values = pd.factorize(as_texts(column))
    words = [plain(value) for value in values]
    bad = np.array([word in NO or bool(_BAD.fullmatch(word)) for word in words])
    strange = [
        value
        for value, word, is_bad in zip(values, words, bad, strict=True)
        if word and not (is_bad or word in YES or _GOOD.fullmatch(word))
    ]
    if strange:
        account.remarks.append(f"In {column.name!r}, {quoted(strange)} counted as valid.")
    return bad[codes]
