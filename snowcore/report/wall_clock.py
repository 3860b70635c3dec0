"""A plan's seconds as the dates and times on the area's clocks."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from snowcore.common.units import clock
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan


@dataclass(frozen=True)
class WallClock:
    """`starts_at` is second 0. Where nobody knows it, times are hours and minutes from it."""

    zone: ZoneInfo
    starts_at: datetime | None = None
    now: datetime = field(default_factory=lambda: datetime.now(UTC))

    @classmethod
    def of(cls, plan: Plan, area: Area, starts_at: datetime | None = None) -> "WallClock":
        """A storm plan knows its own start."""
        if starts_at and starts_at.utcoffset() is None:
            raise InputError(f"starts_at: {starts_at} has no time zone")
        return cls(ZoneInfo(area.timezone), plan.storm.starts_at if plan.storm else starts_at)

    def local(self, seconds: float) -> datetime:
        """To the nearest minute. The sum is made in UTC, where every hour is an hour long."""
        return datetime.fromtimestamp(self._minute_s(seconds), self.zone)

    def _minute_s(self, seconds: float) -> float:
        return (self._start_s + seconds + 30) // 60 * 60

    @cached_property
    def _start_s(self) -> float:
        return (self.starts_at or self.now).timestamp()

    def time(self, seconds: float) -> str:
        """Such as `04:10`."""
        return _time(self._minute_s(seconds), self.zone) if self.starts_at else clock(seconds)

    def day_time(self, seconds: float) -> str:
        """Such as `Sun 04:10`."""
        day = f"{self.local(seconds):%a} " if self.starts_at else ""
        return day + self.time(seconds)

    def date_time(self, seconds: float) -> str:
        """Such as `Sun 11 Jan 04:10`."""
        if not self.starts_at:
            return clock(seconds)
        local = self.local(seconds)
        return f"{local:%a} {local.day} {local:%b} {self.time(seconds)}"

    def after(self, earlier_s: float, seconds: float) -> str:
        """A time that follows another, with its day only where that differs."""
        same_day = self.local(earlier_s).date() == self.local(seconds).date()
        return self.time(seconds) if same_day else self.day_time(seconds)

    def span(self, from_s: float, to_s: float) -> str:
        """Such as `Sat 22:00 to Sun 04:10`."""
        return f"{self.day_time(from_s)} to {self.after(from_s, to_s)}"

    def full(self, seconds: float) -> str:
        """Such as `Sun 11 Jan 2026, 04:10 EET`."""
        return _full(self.local(seconds))

    @property
    def written(self) -> str:
        """The present moment, in full."""
        return _full(self.now.astimezone(self.zone))

    def offsets(self, until_s: float) -> list[tuple[float, float, str]]:
        """From which second each offset from UTC holds, and its name."""
        if not self.starts_at:
            return []
        found: list[tuple[float, float, str]] = []
        first_s = -(self.starts_at.timestamp() % 900)  # clocks change on a quarter of an hour
        for quarter in range(int(until_s // 900) + 2):
            local = self.local(seconds := first_s + 900 * quarter)
            offset_s = (local.utcoffset() or timedelta()).total_seconds()
            if not found or found[-1][1] != offset_s:
                found.append((seconds, offset_s, f"{local:%Z}"))
        return found

    def change(self, until_s: float) -> str:
        """A warning, if the clocks change while the plan runs."""
        offsets = self.offsets(until_s)
        if len(offsets) < 2 or offsets[1][0] > until_s:
            return ""
        (_, before_s, _), (at_s, after_s, _) = offsets[:2]
        new = self.local(at_s)
        old = new.replace(tzinfo=None) + timedelta(seconds=before_s - after_s)
        way = "forward" if after_s > before_s else "back"
        return f"The clocks go {way} from {old:%H:%M} to {new:%H:%M} on {new:%A}."


@lru_cache(maxsize=4096)  # a city's sheets ask for each minute hundreds of times
def _time(moment_s: float, zone: ZoneInfo) -> str:
    """An hour that comes twice is told apart by its zone's name."""
    local = datetime.fromtimestamp(moment_s, zone)
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%H:%M %Z}" if twice else f"{local:%H:%M}"


def _full(local: datetime) -> str:
    return f"{local:%a} {local.day} {local:%b %Y, %H:%M %Z}"
