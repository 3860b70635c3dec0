"""Tonight's pace, and the range in which a vehicle will finish at that pace.

A pace is real time over expected time, so 1.2 is a fifth slower than expected.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

FLEET_HALF_LIFE_S = 4 * 3600.0  # snow and traffic change through a night
VEHICLE_HALF_LIFE_S = 3600.0  # and a vehicle's streets and driver change sooner
FLEET_PRIOR_S = 240.0  # after this much work, the fleet's pace is believed by half
VEHICLE_PRIOR_S = 600.0  # likewise a vehicle's own, against the fleet's
MOST_RATIO = 4.0  # one piece of work that is farther off than this was a break or a wrong match

# Deviations of the logarithm of real over predicted time
FLEET_SPREAD = 0.25  # between storms
VEHICLE_SPREAD = 0.15  # between vehicles in one storm
DRIFT_SPREAD = 0.07  # what no amount of earlier work tells
HOUR_SPREAD = 0.05  # the luck of an hour's work, which evens out over more
FOUR_IN_FIVE = 1.2816  # deviations to each side


@dataclass(frozen=True)
class Pace:
    """The pace of the fleet and of each vehicle, and the seconds of work that they rest on."""

    fleet: float = 1.0
    vehicles: Mapping[str, float] = field(default_factory=dict)
    seen_s: Mapping[str, float] = field(default_factory=dict)

    def of(self, vehicle: str) -> float:
        """A vehicle's pace. One that has not been seen has the fleet's."""
        return self.vehicles.get(vehicle, self.fleet)


class Finish(NamedTuple):
    """Seconds from now. Four finishes in five fall between the early and the late one."""

    early_s: float
    likely_s: float
    late_s: float


def fit_pace(
    vehicles: Sequence[str],
    at_s: ArrayLike,
    expected_s: ArrayLike,
    actual_s: ArrayLike,
    now_s: float | None = None,
) -> Pace:
    """The pace of pieces of work: who did each, when, and its expected and its real seconds.

    Work counts less with its age at `now_s`, which by default is the time of the latest.
    """
    at, expected, actual = (np.asarray(x, np.float64) for x in (at_s, expected_s, actual_s))
    usable = (expected > 0) & (actual > 0) & np.isfinite(at + expected + actual)
    if not usable.any():
        return Pace()
    names, who = np.unique(np.asarray(vehicles, str)[usable], return_inverse=True)
    at, expected, actual = at[usable], expected[usable], actual[usable]
    usual_s = expected * np.median(actual / expected)
    actual = np.clip(actual, usual_s / MOST_RATIO, usual_s * MOST_RATIO)
    age_s = max(at.max(), at.max() if now_s is None else now_s) - at
    weight = 0.5 ** (age_s / FLEET_HALF_LIFE_S)
    fleet = (weight @ actual + FLEET_PRIOR_S) / (weight @ expected + FLEET_PRIOR_S)
    weight = 0.5 ** (age_s / VEHICLE_HALF_LIFE_S)
    seen_s, took_s = (np.bincount(who, weight * seconds) for seconds in (expected, actual))
    own = (took_s + VEHICLE_PRIOR_S * fleet) / (seen_s + VEHICLE_PRIOR_S)
    return Pace(
        float(fleet),
        dict(zip(names.tolist(), own.tolist(), strict=True)),
        dict(zip(names.tolist(), seen_s.tolist(), strict=True)),
    )


def finish_range(left_s: float, pace: Pace, vehicle: str) -> Finish:
    """When a vehicle will have done the work that was expected to take `left_s`."""
    if left_s <= 0:
        return Finish(0.0, 0.0, 0.0)
    variance = (
        FLEET_SPREAD**2 / (1 + sum(pace.seen_s.values()) / FLEET_PRIOR_S)
        + VEHICLE_SPREAD**2 / (1 + pace.seen_s.get(vehicle, 0) / VEHICLE_PRIOR_S)
        + DRIFT_SPREAD**2
        + HOUR_SPREAD**2 * 3600 / max(left_s, 60)
    )
    likely_s, width = left_s * pace.of(vehicle), float(np.exp(FOUR_IN_FIVE * np.sqrt(variance)))
    return Finish(likely_s / width, likely_s, likely_s * width)
