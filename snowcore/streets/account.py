"""What a reader made of a map or an overlay: what came in, what it guessed, and what it doubts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

LatLon = tuple[float, float]

LOST_WORK = "Missing from this plan"  # begins each note on work that no street of the map holds
MOST_LISTED = 5


@dataclass(frozen=True)
class Doubt:
    """Something to check. `title` labels its `lines` and `dots` on a map."""

    text: str
    title: str = ""
    lines: Sequence[Sequence[LatLon]] = ()
    dots: Sequence[LatLon] = ()


@dataclass
class Account:
    """The account of one file, in sentences. `heading` is such as `Map roads.zip`."""

    heading: str = ""
    facts: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # what each column was taken for
    tags: list[str] = field(default_factory=list)  # those that a GIS file's columns became

    def sentences(self) -> list[str]:
        """The facts, with the columns after the first."""
        taken = ", ".join(f"{column} for {role}" for column, role in self.columns.items())
        return [*self.facts[:1], *([f"Columns taken: {taken}."] if taken else []), *self.facts[1:]]

    def summary(self) -> str:
        """All but the doubts, as one note."""
        return f"{self.heading}: {' '.join(self.sentences())}"


def has_lost_work(notes: Iterable[str]) -> bool:
    """Whether a plan's notes tell of streets to clear that it could not even list as unserved."""
    return any(note.startswith(LOST_WORK) for note in notes)


def listed(values: Counter[str], most: int = MOST_LISTED) -> str:
    """The commonest values, quoted, such as `'B', 'X' and 3 more`."""
    shown = ", ".join(repr(value[:40]) for value, _ in values.most_common(most))
    return shown + (f" and {len(values) - most:,} more" if len(values) > most else "")


def at(place: Sequence[float]) -> str:
    """A latitude and longitude, as maps take them in their search box."""
    return f"{place[0]:.5f}, {place[1]:.5f}"
