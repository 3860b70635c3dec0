"""The live demo's trucks and its clock. A truck drives what its cab page is sent."""

import time
from typing import Any

import numpy as np

from snowcore.streets.geometry import unflatten

FIX_EVERY_S = 10
RESTING_EVERY_S = 120  # as trackers do, once they have stood so long
NOISE_M = 3
LONG_STOP_S = 600


class FastClock:
    """Seconds since 1970, at a speed that may change."""

    def __init__(self, start_s: float) -> None:
        self._since = (start_s, time.monotonic(), 1.0, 0.0)  # one value, as other threads read it

    def __call__(self) -> float:
        then_s, real_s, speed, most_s = self._since
        gone_s = time.monotonic() - real_s
        return then_s + gone_s + min((speed - 1) * gone_s, most_s)

    def run_at(self, speed: float, most_s: float = 0) -> None:
        """Until it has gained `most_s`, so that a busy machine does not lose the night."""
        self._since = (self(), time.monotonic(), speed, most_s)


class Truck:
    """It is a little slower than planned, and makes up for that at the depot."""

    def __init__(self, seed: int, now_s: float) -> None:
        self.plan: str | None = None
        self.is_broken = False
        self.driven_s = 0.0
        self._rng = np.random.default_rng(seed)
        self._pace = self._rng.uniform(0.9, 1)
        self._fixed_s, self._rested_s = now_s, 0
        self._place: np.ndarray | None = None
        self._times_s = np.zeros(1)
        self._at_s = self._start_s = 0.0

    def follow(self, route: dict[str, Any]) -> None:
        """Take a new route. With none, it stays where it is."""
        self.plan, self._at_s, self._times_s = route["plan"], 0.0, np.zeros(1)
        if route["lines"]:
            self._origin, self._start_s = route["origin"], route["startsAtS"]
            self._times_s = np.ravel(route["times"])
            self._xy = np.repeat(
                np.reshape(route["points"], (-1, 2)).cumsum(axis=0) / 10, 2, axis=0
            )

    def idle_s(self, now_s: float) -> float:
        """How long it will yet stand in a long stop. That is for ever once it has no more to do."""
        if self.is_broken or self._at_s >= self._times_s[-1]:
            return float("inf")
        return max(self._start_s + self._stop_ends_s() - now_s, 0)

    @property
    def has_parked(self) -> bool:
        """Whether its fixes have shown it standing for a while."""
        return self._rested_s >= RESTING_EVERY_S

    def fixes(self, now_s: float) -> list[list[float]]:
        """Drive up to this moment. The fixes on the way are as a cab page sends them."""
        fixes = []
        while self._fixed_s + FIX_EVERY_S <= now_s:
            self._fixed_s += FIX_EVERY_S
            if not self.is_broken and self._at_s < self._times_s[-1]:
                self._drive()
            rests = self.idle_s(self._fixed_s) > LONG_STOP_S
            self._rested_s = self._rested_s + FIX_EVERY_S if rests else 0
            is_due = self._rested_s < RESTING_EVERY_S or self._rested_s % RESTING_EVERY_S == 0
            if self._place is not None and is_due:
                seen = unflatten(self._place + self._rng.normal(0, NOISE_M, 2), self._origin)
                fixes.append([self._fixed_s, *seen, 5])
        return fixes

    def _drive(self) -> None:
        stop_ends_s = self._stop_ends_s()
        reaches_s = max(self._at_s + self._pace * FIX_EVERY_S, stop_ends_s)
        self._at_s = max(min(reaches_s, self._fixed_s - self._start_s), 0)
        self.driven_s += FIX_EVERY_S if self._at_s > stop_ends_s else 0
        self._place = np.array([np.interp(self._at_s, self._times_s, axis) for axis in self._xy.T])

    def _stop_ends_s(self) -> float:
        """On the plan's clock, and 0 where it is in no long stop."""
        after = int(np.searchsorted(self._times_s, self._at_s, side="right"))
        is_long = after % 2 and self._times_s[after] - self._times_s[after - 1] > LONG_STOP_S
        return float(self._times_s[after]) if is_long else 0
