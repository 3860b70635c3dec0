"""What a storm's turn sheet says about each lap."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest
from typing import NamedTuple

from snowcore.common.units import duration
from snowcore.report.briefing import Briefing
from snowcore.report.directions import Direction
from snowcore.report.shifts import Lap
from snowcore.report.trips import Stint, Trip


class Row(NamedTuple):
    """A line of the sheet."""

    number: int
    line: Direction
    time: str
    arrow: str
    cue: str
    tasks: str
    leg: int


@dataclass(frozen=True)
class Page:
    """A stint's lines. A lap whose directions are those of an earlier one is not printed again."""

    stint: Stint
    rows: list[Row]
    work: str = ""
    then: str = ""
    gpx: str = ""
    same_as: int | None = None

    @property
    def before(self) -> list[Row]:
        """The stops before it sets out."""
        return list(takewhile(_is_stop, self.rows))

    @property
    def after(self) -> list[Row]:
        """The stops once it has arrived."""
        return list(takewhile(_is_stop, reversed(self.rows)))[::-1]


def pages(briefing: Briefing, trip: Trip, rows: Sequence[list[Row]]) -> list[Page]:
    """`rows` runs beside the trip's stints."""
    found: list[Page] = []
    first_with: dict[tuple[object, ...], int] = {}
    for stint, own, following in zip_longest(trip.stints, rows, trip.stints[1:]):
        page = Page(stint, own)
        if lap := stint.lap:
            driven = own[len(page.before) : len(own) - len(page.after)]
            first = first_with.setdefault(tuple(map(_said, driven)), lap.number)
            page = Page(
                stint,
                own,
                work=_work(briefing, lap, own),
                then=_then(briefing, stint, lap, following),
                gpx=trip.gpx_name(stint) if driven else "",
                same_as=first if driven and first != lap.number else None,
            )
        found.append(page)
    return found


def _is_stop(row: Row) -> bool:
    return row.line.step.action in ("refill", "wait")


def _said(row: Row) -> tuple[object, ...]:
    line = row.line
    return line.instruction, line.step.sweep, row.tasks, *(move.arc for move in line.moves)


def _work(briefing: Briefing, lap: Lap, rows: list[Row]) -> str:
    if not lap.sweeps:
        return lap.purpose
    length_m = sum(row.line.length_m for row in rows if row.line.step.sweep)
    ranks = sorted({step.priority for step in lap.sweeps if step.priority})
    of = f" of priority {', '.join(map(str, ranks))}" if ranks else ""
    return f"{lap.purpose}, {briefing.units.length(length_m)}{of}"


def _then(briefing: Briefing, stint: Stint, lap: Lap, following: Stint | None) -> str:
    if not (following and following.lap):
        return "End of the route"
    next_s = following.lap.start_s
    if next_s - lap.end_s < 1:
        return f"Straight on to lap {following.lap.number}"
    until = f"until {briefing.wall.after(lap.end_s, next_s)} ({duration(next_s - lap.end_s)})"
    return f"Wait at the depot {until}" if following.shift is stint.shift else f"Rest {until}"
