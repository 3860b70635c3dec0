"""Simulated vehicles that drive a plan at their own pace, and the truth about them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from snowcore import Network
from snowcore.common.arrays import Floats
from snowcore.schemas.live import Fix
from snowcore.schemas.plan import Route
from snowcore.streets.geometry import distance_m

M_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Drive:
    """By node of a route. Times count from the plan's start."""

    real_s: Floats
    planned_s: Floats
    lat: Floats
    lon: Floats
    ploughed_km: Floats

    def fixes(self, times_s: Floats, start_s: float, noise_m: float, seed: int) -> list[Fix]:
        """What its tracker would send."""
        north, east = np.random.default_rng(seed).normal(0, noise_m, (2, len(times_s)))
        lat = np.interp(times_s, self.real_s, self.lat) + north / M_PER_DEGREE
        lon = np.interp(times_s, self.real_s, self.lon)
        lon += east / M_PER_DEGREE / np.cos(np.radians(lat))
        return list(map(Fix, (start_s + times_s).tolist(), lat.tolist(), lon.tolist()))

    def truth(self, time_s: float) -> tuple[float, float]:
        """The km ploughed by a moment, and the seconds by which the vehicle is behind."""
        time_s = min(time_s, self.real_s[-1])
        late_s = time_s - np.interp(time_s, self.real_s, self.planned_s)
        return float(np.interp(time_s, self.real_s, self.ploughed_km)), float(late_s)


def drive(network: Network, route: Route, seed: int, delay_s: float = 0) -> Drive:
    """Each step takes its planned time, times the driver's pace and a chance factor."""
    rng = np.random.default_rng(seed)
    pace, point = rng.uniform(0.85, 1.3), network.point_of[route.steps[0].nodes[0]]
    ploughed_km = 0.0
    waits_s = route.steps[0].end_s if route.steps[0].action == "wait" else 0.0
    real_s, yard = waits_s + delay_s, (network.lat[point], network.lon[point], ploughed_km)
    rows = [(0.0, 0.0, *yard), (waits_s, waits_s, *yard), (real_s, waits_s, *yard)]
    for step in route.steps[bool(waits_s) :]:
        points = [network.point_of[node] for node in step.nodes]
        planned_s = step.end_s - step.start_s
        took_s = planned_s * pace * rng.lognormal(0, 0.15)
        if step.action == "wait":
            took_s = planned_s
        if step.action == "wait" and step.lap is None and step.nodes == route.steps[-1].nodes[-1:]:
            # In the yard it is on time once its rest should have begun, and leaves on time.
            took_s = max(step.end_s - real_s, 1e-3)
            rests_s = max(real_s, step.start_s)
            rows.append((rests_s, min(rests_s, step.end_s), *rows[-1][2:]))
        lat, lon = network.lat[points], network.lon[points]
        pieces_m = [float(distance_m(*a, *b)) for a, b in pairwise(zip(lat, lon, strict=True))]
        shares = np.cumsum(pieces_m) / max(sum(pieces_m), 1e-9) if pieces_m else [1.0]
        step_km = step.length_m / 1000 * bool(step.sweep)
        for share, *place in zip(shares, lat[-len(shares) :], lon[-len(shares) :], strict=True):
            times_s = (real_s + share * took_s, step.start_s + share * planned_s)
            rows.append((*times_s, *place, ploughed_km + share * step_km))
        real_s, ploughed_km = real_s + took_s, ploughed_km + step_km
    return Drive(*np.array(rows).T)
