"""Which row of an overlay each block takes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from snowcore.common.arrays import Ints
from snowcore.schemas.area import Area
from snowcore.streets.gis_layer import Row
from snowcore.streets.overlay_cover import NONE, Samples
from snowcore.streets.rules import rule_index
from snowcore.streets.street_map import Way

NOT_CLEARED = 1000  # after every priority


class Urgency:
    """How soon the area's rules would have a street cleared, under each row of its overlay."""

    def __init__(self, area: Area, rows: Sequence[Row], columns: Iterable[str]) -> None:
        self.rows, self.rules = rows, area.streets
        self.columns = set(columns)
        self._ranks = [
            r.priority + 100 * r.any_time if r.sweeps else NOT_CLEARED for r in self.rules
        ]
        self._known: dict[tuple[int, int], int] = {}

    def on(self, way: Way, row: int) -> int:
        """Lower is sooner."""
        if (way.id, row) not in self._known:
            rule = rule_index(way.tags if row == NONE else self.rows[row] | way.tags, self.rules)
            self._known[way.id, row] = [*self._ranks, NOT_CLEARED][rule]
        return self._known[way.id, row]

    def may_be_due(self, row: int) -> bool:
        """Whether a rule would clear a line's street, with whatever tags the map gave it."""
        for rule in self.rules:
            own = [key for key in rule.match if key in self.columns]
            fits = all(self.rows[row].get(key) in rule.match[key] for key in own)
            if fits and (rule.sweeps or len(own) == len(rule.match)):
                return bool(rule.sweeps)
        return False


@dataclass(frozen=True)
class Choice:
    """By block, its row or `NONE`; and the blocks along which rows differ, with the columns."""

    rows: list[int]
    disputed: dict[int, list[str]]


def choose_rows(
    ways: Sequence[Way],
    streets: Samples,
    cover: tuple[Ints, Ints],
    urgency: Urgency,
    keys: list[str],
) -> Choice:
    """A block takes a row if half of it lies along any. `ways` is by block.

    That is the most urgent row where lines overlap, and else the one along most of it.
    `keys` are the columns in which a difference matters.
    """
    along: dict[int, dict[int, None]] = defaultdict(dict)
    for sample, row in zip(*(each.tolist() for each in cover), strict=True):
        along[sample][row] = None
    parts: list[list[tuple[float, list[int]]]] = [[] for _ in ways]
    for sample, (block, metres) in enumerate(zip(streets.owner, streets.length_m, strict=True)):
        parts[block].append((metres, list(along.get(sample, ()))))

    choice = Choice([NONE] * len(ways), {})
    for block, (way, own) in enumerate(zip(ways, parts, strict=True)):
        half_m = sum(metres for metres, _ in own) / 2
        if sum(metres for metres, rows in own if rows) <= half_m:
            continue
        votes: dict[int, float] = defaultdict(float)
        ranks: dict[int, float] = defaultdict(float)
        differ: dict[str, float] = defaultdict(float)
        for metres, rows in (part for part in own if part[1]):
            best = min(rows, key=lambda row: urgency.on(way, row)) if rows[1:] else rows[0]
            votes[best] += metres
            ranks[urgency.on(way, best)] += metres
            for key in keys if rows[1:] else ():
                differ[key] += metres * (len({urgency.rows[r].get(key) for r in rows} - {None}) > 1)
        # An urgent route may be drawn in many short lines, none of which outvotes a long one.
        rank = max(ranks, key=lambda each: (round(ranks[each]), -each))
        choice.rows[block] = max(
            (r for r in votes if urgency.on(way, r) == rank), key=votes.__getitem__
        )
        if columns := [key for key in keys if differ[key] > half_m]:
            choice.disputed[block] = columns
    return choice
