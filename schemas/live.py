"""Positions as they come, and the `live` table of the area file."""

from typing import NamedTuple

from pydantic import Field

from snowcore.schemas.base import Table


class Fix(NamedTuple):
    """One reported position."""

    time_s: float  # since 1970
    lat: float
    lon: float
    working: int = -1  # 1 clearing, 0 only driving, -1 not reported
    accuracy_m: float = 0.0  # 0 where it is not reported


class LiveSettings(Table):
    """How the trucks are watched."""

    devices: dict[str, str] = Field({}, description="The vehicle that carries each device.")
    still_min: float = Field(15, gt=0, description="Alert after an unplanned stop this long.")
    silent_min: float = Field(10, gt=0, description="Alert after so long without a position.")
    late_min: float = Field(30, gt=0, description="Alert when a priority will end so much later.")
