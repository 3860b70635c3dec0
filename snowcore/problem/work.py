"""Sweeps counted by street, as the flow relaxation and the bounds see them."""

from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Work:
    """How many sweeps each street needs. Segment `s` has arcs `2s` and `2s + 1`."""

    sides: Ints  # by arc: sweeps in that direction
    free: Ints  # by segment: further sweeps, in either direction
    ordered: Flags  # by segment: the free sweep is a middle one, so it comes first

    @property
    def sweeps(self) -> Ints:
        """All sweeps, by segment."""
        return self.sides[::2] + self.sides[1::2] + self.free

    def only(self, segments: Flags) -> "Work":
        """The work on some segments."""
        return Work(
            sides=self.sides * np.repeat(segments, 2),
            free=self.free * segments,
            ordered=self.ordered & segments,
        )

    def left_by(self, arcs: Ints) -> "Work":
        """What sweeps along these arcs leave of this work."""
        spare = np.bincount(arcs, minlength=len(self.sides)) - self.sides
        free = np.maximum(self.free - np.maximum(spare, 0).reshape(-1, 2).sum(axis=1), 0)
        return Work(sides=np.maximum(-spare, 0), free=free, ordered=self.ordered & (free > 0))
