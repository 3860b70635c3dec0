"""How far a plan has come, from GPS logs or from the clock."""

from typing import Literal

from pydantic import BaseModel, Field

SweepKind = Literal["single", "middle", "side"]


class DoneSweep(BaseModel):
    """A sweep that has been made, with its nodes in driving order."""

    sweep: SweepKind
    nodes: list[int] = Field(min_length=2)
    start_s: float | None = Field(None, description="On the clock of `Progress.at_s`.")
    end_s: float | None = None
    interim: bool | None = Field(None, description="It is no part of a storm's last clearing.")
    vehicle: str | None = None


class Position(BaseModel):
    """Where a vehicle is, and what it has used up."""

    nodes: list[int] = Field(min_length=2, description="The last nodes driven, in order.")
    salt_used_kg: float = Field(0, description="Since the last refill.")
    driven_m: float = 0
    worked_s: float = Field(0, description="Time spent of the shift.")
    ploughed_s: float = 0
    rested_s: float | None = Field(
        None, description="In a storm: how long it has been in the yard."
    )
    busy_s: float = Field(0, description="In a storm: how long until it can go on from here.")


class Progress(BaseModel):
    """What is done `at_s` seconds after the plan began. A vehicle with no position has not left."""

    at_s: float = Field(ge=0)
    source: Literal["clock", "gps"] = "clock"
    whole: bool = Field(False, description="It holds what was done under earlier plans too.")
    done: list[DoneSweep] = []
    junctions: list[int] = Field([], description="Nodes whose junction task is done.")
    positions: dict[str, Position] = {}
