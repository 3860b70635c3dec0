"""A time limit that nested and parallel work shares."""

import math
import time
from dataclasses import dataclass


@dataclass
class Deadline:
    """A moment on the wall clock, so that it keeps its meaning on another machine."""

    at: float = math.inf
    outer: "Deadline | None" = None
    length_s: float = math.inf  # how far off it was when it was set

    @property
    def left_s(self) -> float:
        """Seconds until this deadline or an outer one passes."""
        return min(max(self.at - time.time(), 0.0), self.outer.left_s if self.outer else math.inf)

    @property
    def passed(self) -> bool:
        """Whether work should stop."""
        return self.left_s == 0

    def within(self, seconds: float) -> "Deadline":
        """A deadline that many seconds from now, and no later than this one."""
        return Deadline(time.time() + seconds, self, seconds)

    def share(self, fraction: float) -> "Deadline":
        """A deadline after that fraction of the time left."""
        return self.within(self.left_s * fraction)

    def cancel(self) -> None:
        """Stop all work in this process that runs under this deadline."""
        self.at = 0.0
