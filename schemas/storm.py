"""A storm as the service keeps it, and one pass of its record."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from snowcore.schemas.event import FromJson
from snowcore.schemas.progress import SweepKind
from snowcore.schemas.snowfall import Snowfall

Evidence = Literal["clock", "gps", "person"]


class Storm(BaseModel):
    """What a storm's events, plans and orders come to."""

    model_config = ConfigDict(frozen=True)

    storm_id: str
    area: str
    arrival: int = Field(description="Of its first event.")
    opened_at: datetime = Field(description="When that event came.")
    began_at: datetime
    lasts_until: datetime = Field(description="Its end, if no other storm follows.")
    ends_at: datetime
    snow_cm: float | None
    snowfall: FromJson[Snowfall] | None = None
    plan_id: str | None = Field(None, description="Its latest plan.")
    leaves_at: datetime | None = Field(None, description="When its first vehicle leaves.")
    cleared_at: datetime | None = Field(None, description="When its latest plan ends.")
    is_stranded: bool = Field(False, description="A vehicle is down, and nobody has its streets.")
    is_forecast: bool = Field(False, description="Only the forecast says when the vehicles leave.")
    is_replay: bool = Field(False, description="Its snow fell long ago, and it has no record.")
    is_withdrawn: bool = Field(False, description="The request for it was taken back.")
    told_over: bool = False

    def status(self, now: datetime) -> Literal["coming", "under way", "over"]:
        """How it stands at a moment."""
        if now >= self.ends_at:
            return "over"
        return "coming" if now < self.began_at else "under way"


@dataclass(frozen=True, slots=True)
class Pass:
    """A sweep that was made. One that a person vouched for has no plan, vehicle or duration."""

    plan_id: str | None
    vehicle: str | None
    street: str | None
    priority: int | None
    sweep: SweepKind
    nodes: list[int]
    length_m: float
    salt_kg: float
    started_at: datetime
    ended_at: datetime
    interim: bool | None
    evidence: Evidence
    counts: bool = True  # false once `afresh` or `not done` has asked for the lane again
