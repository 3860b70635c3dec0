"""Published service standards for a storm, from which `init` fills in an area's rules."""

from typing import NamedTuple

from snowcore.schemas.area import StreetRule
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import suggestion

DEFAULT_STANDARD = "ontario"  # the one that a small fleet can meet
NO_STANDARD = "none"
TRACE_CM = 0.1  # a standard that gives only a cycle time counts from the first snow


class Standard(NamedTuple):
    """By road class, the most important first: `max_cm`, `within_h` and `deadline_h`."""

    credit: str
    max_cm: tuple[float, ...]
    within_h: tuple[float, ...]
    deadline_h: tuple[float | None, ...]

    def applied(self, rule: StreetRule) -> StreetRule:
        """Priority 1 takes the first class, and so on down to the last."""
        if not rule.sweeps:
            return rule
        at = min(rule.priority, len(self.max_cm)) - 1
        keys = {key: getattr(self, key)[at] for key in ("max_cm", "within_h", "deadline_h")}
        return rule.model_copy(update=keys | {"from_cm": min(rule.from_cm, self.max_cm[at])})


STANDARDS = {
    # The regulation gives one time for each class, which serves during the storm and after it.
    "ontario": Standard(
        "Ontario Regulation 239/02, classes 1 to 5",
        (2.5, 5, 8, 8, 10),
        (4, 6, 12, 16, 24),
        (4, 6, 12, 16, 24),
    ),
    "sweden": Standard(
        "Sweden's Trafikverket, classes 1 to 5", (1, 1, 1, 2, 3), (2, 3, 4, 5, 6), (2, 3, 4, 5, 6)
    ),
    # Only the range of the deadlines is known, 2 to 5 h for A to C, so B gets the longer.
    "norway": Standard(
        "Norway's public roads, classes A to E",
        (TRACE_CM,) * 5,
        (1.5, 2, 2.5, 3, 3),
        (2, 5, 5, None, None),
    ),
    "finland": Standard(
        "Finland's public roads, classes Ib, II and III", (4, 8, 10), (0, 0, 0), (4, 4, 6)
    ),
}


def standard_named(name: str) -> Standard | None:
    """None for `none`."""
    key = name.strip().lower()
    if key != NO_STANDARD and key not in STANDARDS:
        hint = suggestion(key, [*STANDARDS, NO_STANDARD])
        raise InputError(f"--standard: there is no standard {name!r}{hint}")
    return STANDARDS.get(key)
