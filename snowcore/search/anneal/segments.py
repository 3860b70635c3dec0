"""Durations that concatenate, after Vidal, Crainic, Gendreau and Prins (2013).

A stretch of a route is summed up in four numbers. Joining two gives those of the longer stretch,
so a changed route is timed from its unchanged pieces, with all its waiting, in constant time.
A sweep that would end after it is due counts that much lateness, and the clock goes on from when
it was due. So one delay is fined once, and not again at each later sweep.
"""

from typing import NamedTuple

from snowcore.common.arrays import inline

NEVER = 1 << 50


class Duration(NamedTuple):
    """The least ticks and lateness of a stretch, and between which moments it begins for those."""

    ticks: int
    late: int
    earliest: int
    latest: int


@inline
def departure() -> Duration:
    """The start of a route, which is at 0."""
    return Duration(0, 0, 0, 0)


@inline
def sweep_duration(ticks: int, release: int, due: int) -> Duration:
    """One sweep."""
    late = max(release + ticks - due, 0)
    return Duration(ticks, late, release, due - ticks + late)


@inline
def joined(first: Duration, drive: int, second: Duration) -> Duration:
    """One stretch, a drive of so many ticks, and another stretch."""
    ahead = first.ticks - first.late + drive
    wait = max(second.earliest - ahead - first.latest, 0)
    late = max(first.earliest + ahead - second.latest, 0)
    return Duration(
        first.ticks + drive + wait + second.ticks,
        first.late + late + second.late,
        max(second.earliest - ahead, first.earliest) - wait,
        min(second.latest - ahead, first.latest) + late,
    )
