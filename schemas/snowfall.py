"""A storm's snow, hour by hour."""

from datetime import datetime, timedelta

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, field_validator

MOST_HOURS = 7 * 24
MOST_CM_AN_HOUR = 100


class Snowfall(BaseModel):
    """Snow falls evenly within each hour. A storm plan's second 0 is the start of the first."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    starts_at: AwareDatetime
    hours_cm: tuple[float, ...] = Field(min_length=1)

    @field_validator("hours_cm")
    @classmethod
    def _is_one_storm(cls, hours_cm: tuple[float, ...]) -> tuple[float, ...]:
        if len(hours_cm) > MOST_HOURS:
            raise ValueError(f"{len(hours_cm):,} hours are past the limit of seven days")
        if not 0 <= min(hours_cm) <= max(hours_cm) <= MOST_CM_AN_HOUR:
            raise ValueError(f"an hour's snow must be from 0 to {MOST_CM_AN_HOUR} cm")
        return hours_cm

    @classmethod
    def even(cls, starts_at: datetime, snow_cm: float, hours: int) -> "Snowfall":
        """So much snow at a steady rate."""
        return cls(starts_at=starts_at, hours_cm=(snow_cm / hours,) * hours)

    @property
    def total_cm(self) -> float:
        """The whole storm's snow."""
        return round(sum(self.hours_cm), 6)

    @property
    def until(self) -> datetime:
        """The end of the last hour."""
        zone, hours = self.starts_at.tzinfo, timedelta(hours=len(self.hours_cm))
        return datetime.fromtimestamp(self.starts_at.timestamp() + hours.total_seconds(), zone)
