"""How much snow has fallen at each moment of a plan."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from snowcore.common.arrays import Floats
from snowcore.schemas.snowfall import Snowfall

HOUR_S = 3600.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Times are on a plan's clock, whose second 0 lies `at_s` after the first hour begins."""

    fallen_cm: Floats  # by the start of each hour, and by the end of the last
    at_s: float = 0.0

    @classmethod
    def of(cls, snowfall: Snowfall, at_s: float = 0.0) -> "Curve":
        """The curve of a snowfall."""
        return cls(np.append(0, np.cumsum(snowfall.hours_cm)), at_s)

    @property
    def total_cm(self) -> float:
        """The whole storm's snow."""
        return round(float(self.fallen_cm[-1]), 6)

    @property
    def _hours_s(self) -> Floats:
        return HOUR_S * np.arange(len(self.fallen_cm)) - self.at_s

    def by(self, time_s: ArrayLike) -> Floats:
        """What has fallen by these moments."""
        return np.interp(np.asarray(time_s, np.float64), self._hours_s, self.fallen_cm)

    def reaches_s(self, snow_cm: ArrayLike) -> Floats:
        """The first moments by which so much has fallen; infinite where it never has."""
        fallen_cm, wanted_cm = self.fallen_cm, np.asarray(snow_cm, np.float64)
        hour = np.searchsorted(fallen_cm, wanted_cm - 1e-9).clip(1, len(fallen_cm) - 1) - 1
        share = (wanted_cm - fallen_cm[hour]) / np.maximum(np.diff(fallen_cm)[hour], 1e-12)
        time_s = self._hours_s[hour] + HOUR_S * share.clip(0, 1)
        return np.where(wanted_cm - 1e-9 > fallen_cm[-1], np.inf, time_s)

    def ends_s(self, leave_cm: float) -> float:
        """The snow's end: when all but so much has fallen."""
        return float(self.reaches_s(self.total_cm - leave_cm))

    def overdue_s(self, cleared_s: ArrayLike, max_cm: ArrayLike, within_h: ArrayLike) -> Floats:
        """When lanes that were cleared at these moments become overdue."""
        due_s = self.reaches_s(self.by(cleared_s) + np.asarray(max_cm))
        return due_s + HOUR_S * np.asarray(within_h)

    def times(self, factor: float) -> "Curve":
        """A heavier or lighter snowfall in the same hours."""
        return replace(self, fallen_cm=factor * self.fallen_cm)

    def earlier(self, seconds: float) -> "Curve":
        """The same snowfall, so much sooner."""
        return replace(self, at_s=self.at_s + seconds)
