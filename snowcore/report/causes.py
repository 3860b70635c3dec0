"""Why streets are left, with a numbered mark for each barrier or limit that is at fault."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from snowcore.report.words import unserved_by_reason
from snowcore.schemas.plan import Plan, Unserved

Key = TypeVar("Key")


@dataclass(frozen=True)
class Mark:
    """A place that cuts off `length_m` of street. The map and the list show the same number."""

    number: int
    lat: float
    lon: float
    length_m: float


@dataclass(frozen=True)
class Cause:
    """One reason, and the streets that are left for it."""

    reason: str
    streets: list[Unserved]
    marks: list[Mark]

    @property
    def length_m(self) -> float:
        """Of all its streets."""
        return sum(street.length_m for street in self.streets)

    @property
    def names(self) -> list[tuple[str, float]]:
        """Its streets' names and metres, the longest first."""
        return _totals((each.street or "Unnamed streets", each.length_m) for each in self.streets)


def causes(plan: Plan) -> list[Cause]:
    """The reason that covers the most street comes first."""
    numbers: dict[tuple[float, float], int] = {}  # one place may stand behind several reasons
    found = []
    for reason, streets in unserved_by_reason(plan).items():
        placed = (((at.lat, at.lon), each.length_m) for each in streets if (at := each.cause_at))
        marks = [
            Mark(numbers.setdefault(place, len(numbers) + 1), *place, length_m)
            for place, length_m in _totals(placed)
        ]
        found.append(Cause(reason, streets, marks))
    return found


def _totals(amounts: Iterable[tuple[Key, float]]) -> list[tuple[Key, float]]:
    totals: dict[Key, float] = defaultdict(float)
    for key, amount in amounts:
        totals[key] += amount
    return sorted(totals.items(), key=lambda total: -total[1])
