"""Requests for a plan, operators' orders, and the record of a stored plan."""

from datetime import datetime, timedelta
from typing import Annotated, Literal
from uuid import uuid4

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

Status = Literal["queued", "running", "done", "skipped", "failed"]
Verb = Literal["down", "up", "close", "open", "first", "normal"]
MOST_NAME_CHARACTERS = 200
Name = Annotated[str, Field(min_length=1, max_length=MOST_NAME_CHARACTERS)]


class Event(BaseModel):
    """A request for a plan. One `id` makes at most one plan, however often it arrives."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: Name = Field(default_factory=lambda: uuid4().hex[:16])
    area: Name
    kind: Literal["snowfall", "replan"] = "snowfall"
    snow_cm: float | None = Field(None, ge=0, le=1000, description="None makes every street due.")
    starts_at: AwareDatetime | None = Field(
        None, description="The new plan's second 0; by default, when it is made."
    )
    source: Name = Field("api", description="Such as api, cli, forecast, prefect or slack.")
    asked_by: str | None = None
    # A reply address lets its holder post to the chat, so it is never shown or serialised.
    reply_to: str | None = Field(None, repr=False, exclude=True)


class StoredEvent(Event):
    """An accepted event, and what became of it."""

    arrival: int = Field(description="Later events have higher numbers.")
    received_at: datetime
    status: Status
    attempts: int = Field(description="Runs begun for it.")
    finished_at: datetime | None
    message: str | None = Field(description="Why it failed or was skipped.")
    plan_id: str | None


class Order(BaseModel):
    """An operator's word on a vehicle or street.

    It stands until its opposite is given: `up` ends `down`, `open` ends `close`, and `normal`
    ends `first`.
    """

    model_config = ConfigDict(frozen=True)

    verb: Verb
    subject: Name
    asked_by: str | None = None
    given_at: datetime | None = Field(None, description="Set when it is stored.")

    @property
    def is_for_vehicle(self) -> bool:
        """Otherwise its subject is a street, or a block of one."""
        return self.verb in ("down", "up")


class PlanRecord(BaseModel):
    """A stored plan, without its routes."""

    model_config = ConfigDict(frozen=True)

    plan_id: str
    event_id: str
    arrival: int = Field(description="Of its event.")
    area: str
    link: str = Field(repr=False, description="The unguessable name of its published folder.")
    created_at: datetime
    starts_at: datetime = Field(description="Its second 0.")
    previous_id: str | None = Field(description="The area's current plan before this one.")
    snow_cm: float | None
    vehicles: int
    makespan_s: float

    @property
    def ends_at(self) -> datetime:
        """When the last vehicle should be back."""
        return self.starts_at + timedelta(seconds=self.makespan_s)
