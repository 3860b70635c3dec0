"""Requests for a plan, operators' orders, and the record of a stored plan."""

import json
from datetime import datetime, timedelta
from typing import Annotated, Literal, TypeVar
from uuid import uuid4

from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field

from snowcore.schemas.snowfall import Snowfall

Status = Literal["queued", "running", "done", "skipped", "failed"]
Verb = Literal["down", "up", "close", "open", "first", "normal"]
MOST_NAME_CHARACTERS = 200
Name = Annotated[str, Field(min_length=1, max_length=MOST_NAME_CHARACTERS)]
# What an event does to its storm:
#   anew     plans it from its start, as no vehicle has left
#   leaving  the same, on a person's word that the vehicles are only now leaving
#   late     they are only now leaving for a later shift
#   afresh   plans it all again, though some of it is cleared
#   revise   plans what is left
#   over     ends it
#   none     nothing, as there is no storm or too little snow
Effect = Literal["anew", "leaving", "late", "afresh", "revise", "over", "none"]

_Model = TypeVar("_Model")
FromJson = Annotated[
    _Model, BeforeValidator(lambda value: json.loads(value) if isinstance(value, str) else value)
]


class Facts(BaseModel):
    """What an event says of its storm, besides a depth. `EventRequest` describes each."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    snowfall: Snowfall | None = None
    afresh: bool = False
    leaving: bool = False
    over: bool = False
    undo: bool = False
    done: tuple[str, ...] = ()
    not_done: tuple[str, ...] = ()
    fallen_cm: float | None = None
    since: AwareDatetime | None = None
    remark: str | None = None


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
    facts: FromJson[Facts] = Facts()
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
    storm_id: str | None = None
    effect: Effect | None = Field(None, description="None until it has been filed under a storm.")
    undone_by: int | None = Field(None, description="The arrival of the event that took it back.")

    @property
    def moment(self) -> datetime:
        """When it was said. A re-plan may name a moment to stand for now."""
        return self.starts_at if self.kind == "replan" and self.starts_at else self.received_at

    @property
    def since(self) -> datetime:
        """When what it tells of happened."""
        return self.facts.since or self.moment


class Order(BaseModel):
    """An operator's word on a vehicle or street.

    It stands until its own end, or until its opposite is given: `up` ends `down`, `open` ends
    `close`, and `normal` ends `first`.
    """

    model_config = ConfigDict(frozen=True)

    verb: Verb
    subject: Name
    asked_by: str | None = None
    given_at: datetime | None = Field(None, description="Set when it is stored.")
    since: datetime | None = Field(None, description="By default, when it is given.")
    until: datetime | None = None
    for_storm: bool = Field(False, description="It ends with its storm.")
    at_depot: bool = Field(False, description="With `up`: the vehicle stands at its depot.")
    remark: str | None = None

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
    previous_id: str | None = Field(description="The plan that this one took over from.")
    snow_cm: float | None
    vehicles: int
    makespan_s: float
    kind: Literal["snowfall", "replan"] = "snowfall"
    storm_id: str | None = None

    @property
    def ends_at(self) -> datetime:
        """When the last vehicle should be back."""
        return self.starts_at + timedelta(seconds=self.makespan_s)
