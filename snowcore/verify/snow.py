"""A storm's snow on a plan's clock."""

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Plan, StormFigures
from snowcore.schemas.snowfall import Snowfall

TRACE_CM = 1e-9  # what sums of hours may be off by


class Snow:
    """How much has fallen by when. `at_s` runs from the snowfall's start to second 0."""

    def __init__(self, snowfall: Snowfall, at_s: float, leave_cm: float) -> None:
        self._cm = np.cumsum([0.0, *snowfall.hours_cm])
        self._s = 3600.0 * np.arange(len(self._cm)) - at_s
        self.begins_s, self.until_s = float(self._s[0]), float(self._s[-1])
        self.ends_s = float(self.reaches_s(self._cm[-1:] - leave_cm - TRACE_CM)[0])

    def fallen_cm(self, at_s: Floats) -> Floats:
        """The snow up to each moment."""
        return np.interp(at_s, self._s, self._cm)

    def reaches_s(self, cm: Floats) -> Floats:
        """The first moment by which so much has fallen; infinity if it never does."""
        hour = np.clip(np.searchsorted(self._cm, cm) - 1, 0, len(self._cm) - 2)
        in_hour_cm = np.maximum(np.diff(self._cm)[hour], TRACE_CM)
        share = np.clip((cm - self._cm[hour]) / in_hour_cm, 0, 1)
        return np.where(cm > self._cm[-1], np.inf, self._s[hour] + 3600 * share)


def with_snowfall(plan: Plan, snowfall: Snowfall, area: Area) -> Plan:
    """A storm plan from another program, with the snowfall that it was made for."""
    ends_s = Snow(snowfall, 0, area.storm.leave_cm).ends_s
    storm = StormFigures(snowfall=snowfall, snow_ends_s=ends_s)
    return plan.model_copy(update={"storm": storm, "snow_cm": snowfall.total_cm})
