"""A request for a plan as other programs send it: by HTTP, or as a Prefect event."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from snowcore.schemas.base import Name
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Order, Verb
from snowcore.schemas.spelling import suggestion

MOST_ORDERS = 100

Names = Annotated[
    list[Name],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(max_length=MOST_ORDERS),
]


def _not_true_or_false(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _near(moment: datetime) -> datetime:
    if abs(moment - datetime.now(UTC)) > timedelta(days=31):
        raise ValueError("should be within a month of now")
    return moment


class SnowHour(BaseModel):
    """The snow of the period that begins at `time`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    time: AwareDatetime
    snow_cm: Annotated[float, BeforeValidator(_not_true_or_false)]


class EventRequest(BaseModel):
    """An event, with any orders that go with it. Each verb's key lists vehicles or streets."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    id: Name | None = None
    area: Name
    kind: Literal["snowfall", "replan"] = "snowfall"
    snow_cm: Annotated[float | None, BeforeValidator(_not_true_or_false)] = Field(
        None, ge=0, le=1000
    )
    starts_at: Annotated[AwareDatetime, AfterValidator(_near)] | None = None
    asked_by: Name | None = None
    down: Names = []
    up: Names = []
    close: Names = []
    open: Names = []
    first: Names = []
    normal: Names = []
    snowfall: list[SnowHour] | None = Field(None, description="Asks for a storm plan.")
    afresh: bool = Field(False, description="Plan as if nothing of this storm had been cleared.")
    leaving: bool = Field(False, description="The vehicles are leaving.")
    over: bool = Field(False, description="The storm is over.")
    undo: bool = Field(False, description="Take back the last thing that a person said.")
    done: Names = []
    not_done: Names = []
    fallen_cm: Annotated[float | None, BeforeValidator(_not_true_or_false)] = Field(
        None, ge=0, le=1000, description="Measured, in this storm."
    )
    since: AwareDatetime | None = Field(None, description="When it happened; by default, now.")
    until: AwareDatetime | Literal["storm"] | None = Field(None, description="The orders' end.")
    at_depot: bool = Field(False, description="The vehicles that are `up` stand at their depot.")
    remark: Name | None = Field(None, description="Such as the cause of a breakdown.")

    @property
    def orders(self) -> list[Order]:
        """The orders, with names as they were given."""
        shared = self.model_dump(include={"asked_by", "since", "remark"})
        shared |= {"for_storm": True} if self.until == "storm" else {"until": self.until}
        return [
            Order(verb=verb, subject=subject, at_depot=self.at_depot and verb == "up", **shared)
            for verb in get_args(Verb)
            for subject in getattr(self, verb)
        ]


def read_request(given: bytes | dict[str, Any]) -> EventRequest:
    """Check JSON text or a mapping. The error names the key and the cause."""
    try:
        if isinstance(given, bytes):
            return EventRequest.model_validate_json(given.removeprefix(b"\xef\xbb\xbf"))
        return EventRequest.model_validate(given)
    except ValidationError as error:
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        key = str(fault["loc"][0])[:100] if fault["loc"] else "the request"
        cause = fault["msg"].removeprefix("Value error, ")
        if key == "snowfall" and len(fault["loc"]) > 1:
            row, *inner = fault["loc"][1:]
            key = ", ".join([f"snowfall: row {int(row) + 1}", *(str(k)[:100] for k in inner)])
            if fault["type"] == "extra_forbidden":
                cause = "unknown key; each row has time and snow_cm"
        elif key == "until":
            cause = 'should be "storm", or a time with its zone'
        elif fault["type"] == "extra_forbidden":
            cause = f"unknown key{suggestion(key, EventRequest.model_fields)}"
        elif fault["type"] == "string_pattern_mismatch":
            cause = "may not hold control characters"
        raise InputError(f"{key}: {cause}") from None
