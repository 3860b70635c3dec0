"""A log's account of itself: what was taken for what, and what was left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats

MOST_LISTED = 6
FAR_S = 1.5 * 365 * 86_400  # the winter before is not far


@dataclass
class Account:
    """How one file was read."""

    source: str
    points: int = 0  # that came in
    dropped: dict[str, int] = field(default_factory=dict)  # by reason
    columns: dict[str, list[str]] = field(default_factory=dict)  # by what they were taken for
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Doubt(NamedTuple):
    """A place that someone should look at."""

    lat: float
    lon: float
    text: str


class LogsAccount(NamedTuple):
    """All that there is to say of an area's logs, in sentences."""

    lines: list[str]
    warnings: list[str]
    doubts: list[Doubt]


def in_words(dropped: Mapping[str, int]) -> str:
    """Counts of points by reason, as part of a sentence."""
    return "; ".join(f"{count:,} {reason}" for reason, count in dropped.items())


def total_dropped(counts: Sequence[Mapping[str, int]]) -> dict[str, int]:
    """The sum for each reason."""
    reasons = dict.fromkeys(reason for each in counts for reason in each)
    return {reason: sum(each.get(reason, 0) for each in counts) for reason in reasons}


def listed(items: Iterable[str]) -> str:
    """The first few, and how many more there are."""
    every = list(items)
    more = f" and {len(every) - MOST_LISTED:,} more" if len(every) > MOST_LISTED else ""
    return ", ".join(every[:MOST_LISTED]) + more


def quoted(values: Iterable[str]) -> str:
    """The first few names or values, in quotation marks."""
    return listed(repr(value[:40]) for value in values)


def paragraphs(accounts: Iterable[Account]) -> list[list[str]]:
    """Sentences for each set of files that were read alike."""
    alike: dict[str, list[Account]] = {}
    for account in accounts:
        if account.points:
            alike.setdefault(repr(account.columns), []).append(account)
    return [_paragraph(each) for each in alike.values()]


def _paragraph(accounts: Sequence[Account]) -> list[str]:
    points = sum(account.points for account in accounts)
    dropped = total_dropped([account.dropped for account in accounts])
    taken = (
        f"{role} from {quoted(names)}" if names else f"no {role}"
        for role, names in accounts[0].columns.items()
    )
    remarks = list(dict.fromkeys(remark for account in accounts for remark in account.remarks))
    more = len(remarks) - 2 * MOST_LISTED
    return [
        f"{listed(account.source for account in accounts)}: read "
        f"{points - sum(dropped.values()):,} of {points:,} points."
        + (f" Left out: {in_words(dropped)}." if dropped else ""),
        f"Columns: {'; '.join(taken)}.",
        *remarks[: 2 * MOST_LISTED],
        *([f"{more:,} more remarks are like these."] if more > 0 else []),
    ]


def sentences(accounts: Sequence[Account]) -> list[str]:
    """The paragraphs' sentences, and then the warnings."""
    warnings = [warning for account in accounts for warning in account.warnings]
    return [line for paragraph in paragraphs(accounts) for line in paragraph] + warnings


def far_files(source: str, times_s: Sequence[Floats]) -> list[str]:
    """A warning of whole files that are dated years from the rest. Each has its times here."""
    usual_s = [np.full(len(each), np.median(each)) for each in times_s]
    return far_dates(source, np.concatenate(usual_s)) if usual_s else []


def far_dates(source: str, time_s: Floats) -> list[str]:
    """A warning of points that are dated years from the rest, as after a receiver's reset."""
    times = np.sort(time_s[time_s > 0])
    groups = np.split(times, np.flatnonzero(np.diff(times) > FAR_S) + 1)
    if len(groups) < 2:
        return []
    most = max(reversed(groups), key=len)
    far = [group for group in groups if group is not most]

    def day(seconds: float) -> str:
        return datetime.fromtimestamp(seconds, UTC).date().isoformat()

    return [
        f"{source}: {sum(map(len, far)):,} of the points are dated years from the rest: "
        f"{listed(day(group[0]) for group in far)}, against {day(most[len(most) // 2])}. "
        "Check the unit's clock."
    ]
