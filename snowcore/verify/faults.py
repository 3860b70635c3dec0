"""What the verifier reports."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "vehicle",
    "step",
    "off_map",
    "jump",
    "one_way",
    "turn_ban",
    "u_turn",
    "avoided",
    "closed",
    "obstacle",
    "too_large",
    "outside_main",
    "start",
    "end",
    "time",
    "not_served",
    "pin",
    "extra_sweep",
    "missing_sweep",
    "unserved",
    "middle_first",
    "tandem",
    "junction",
    "interim",
    "snow_end",
    "priority",
    "urgency",
    "salt",
    "refill",
    "shift",
    "distance",
    "work",
    "figure",
    "bound",
]

SLACK_S = 0.1  # plans may round their times


@dataclass(frozen=True)
class Fault:
    """One way in which a plan is not legal. Steps are counted from 1 in each route."""

    kind: Kind
    message: str
    vehicle: str | None = None
    step: int | None = None

    @property
    def drivable(self) -> bool:
        """Whether the plan can be driven as it stands, and is only a poor choice of streets."""
        return self.kind == "urgency"

    def __str__(self) -> str:
        if self.vehicle is None:
            return self.message
        return f"{self.vehicle}{f', step {self.step}' if self.step else ''}: {self.message}"
