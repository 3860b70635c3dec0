"""The area file: a town's map, street rules, fleet and objective."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from snowcore.schemas.base import (
    Amount,
    BadKeyError,
    Key,
    Name,
    Place,
    Positive,
    Table,
    TagMatch,
    Texts,
)
from snowcore.schemas.correction import Correction
from snowcore.schemas.errors import InputError
from snowcore.schemas.forecast import ForecastSettings
from snowcore.schemas.gps import GpsSettings
from snowcore.schemas.live import LiveSettings
from snowcore.schemas.map import MapSource
from snowcore.schemas.residents import ResidentsSettings
from snowcore.schemas.spelling import loose, suggestion

PLOUGH_KMH = 15.0
DRIVE_KMH = 30.0
MOST_VEHICLES = 2000

Speed = Annotated[float, Field(ge=0.5, le=200)]
Pause = Annotated[float, Field(ge=0, le=86_400)]


class Objective(Table):
    """The weights of the one sum that a plan minimises. Its unit is the second."""

    priorities: Literal["first", "strict", "ignore"] = "first"
    makespan: Amount = Field(1, description="Weight of the last vehicle's finishing time.")
    mean_time: Amount = Field(1, description="Weight of the fleet's total time over its size.")
    total_time: Amount = Field(0, description="Weight of the fleet's total time.")
    vehicle_s: Amount = Field(0, description="Fixed cost of each vehicle used.")
    compactness: Amount = Field(
        0.02, description="Seconds for each metre of mean distance from a street to its beat's hub."
    )
    priority: Amount = Field(4, description="Weight of the most urgent priority's finishing time.")
    priority_falloff: Amount = Field(
        0.15, le=1, description="Each further priority weighs this share of the one before."
    )
    change: Amount = Field(
        0.1, description="In a re-plan, the cost of a second of work given to another driver."
    )
    worth_changing: Amount = Field(
        0.03, le=1, description="A re-plan that gains a smaller share leaves the routes alone."
    )
    overdue: Amount = Field(1, description="In a storm, the weight of a lane-km overdue an hour.")
    overdue_falloff: Amount = Field(
        1 / 3, gt=0, le=1, description="A priority's overdue lanes weigh this share of the last's."
    )
    work: Positive = Field(1, description="In a storm, the weight of an hour of vehicle time.")
    finish_after: Amount = Field(
        1, description="For each vehicle, the weight of an hour from the snow's end to the finish."
    )
    new_circuit_s: Amount = Field(
        120, description="In a storm, the cost of a lap that its driver has not driven before."
    )


class StormSettings(Table):
    """When a storm's last clearing may begin."""

    leave_cm: Amount = Field(1, description="What may still fall after the last clearing begins.")


class Turns(Table):
    """Seconds that each kind of turn takes, and where a vehicle may turn round."""

    straight: Pause = 0
    right: Pause = Field(5, description="15 by default where traffic keeps left.")
    left: Pause = Field(15, description="5 by default where traffic keeps left.")
    u_turn: Pause = 45
    u_turn_at: Literal["junctions", "dead_ends"] = "junctions"


class Junctions(Table):
    """Seconds to clear a crossing or a dead end's turning space; 0 means no such task."""

    crossing_s: Pause = 0
    turning_space_s: Pause = 0


class StreetRule(Table):
    """What the ways that carry certain tags need."""

    name: Name
    match: TagMatch
    priority: int = Field(1, ge=1, le=99, description="1 is the most urgent.")
    sweeps: Literal[0, 1, 2, 3, 4, "lanes"] = 2
    from_cm: Amount = Field(0, description="Left alone in a smaller snowfall.")
    salt_kg_per_km: Amount = Field(0, description="For each sweep.")
    tandem: bool = Field(False, description="Side sweeps in one direction are made together.")
    any_time: bool = Field(False, description="Cleared whenever it suits, outside the priorities.")
    deadline_h: Positive | None = Field(None, description="Hours until this priority is clear.")
    max_cm: Amount | None = Field(None, description="In a storm, a lane is due at this depth.")
    within_h: Amount = Field(0, description="A lane is overdue this long after it is due.")


class VehicleType(Table):
    """Vehicles that are alike."""

    name: Name
    count: int = Field(1, ge=1, le=MOST_VEHICLES)
    depot: Place | None = None
    plough_kmh: Speed | dict[str, Speed] = PLOUGH_KMH
    drive_kmh: Speed | dict[str, Speed] = DRIVE_KMH
    serves: list[str] | None = Field(None, description="Rules it may clear; all by default.")
    avoids: list[str] = Field([], description="Rules it may not even drive on.")
    salt_kg: Positive | None = None
    shift_h: Positive | None = None
    max_km: Positive | None = None
    min_work_h: Amount = Field(0, description="The least ploughing that each should get.")
    max_work_h: Positive | None = Field(None, description="The most ploughing that each may get.")
    refill_s: Pause = 900
    rest_h: Amount = Field(8, le=168, description="A stop at the depot so long begins a new shift.")
    height_m: Positive | None = Field(None, description="A size not given is never too large.")
    width_m: Positive | None = Field(None, description="With the blade.")
    length_m: Positive | None = None
    weight_t: Positive | None = Field(None, description="Laden, in tonnes.")
    passes: Texts = Field(
        [], description='Kinds of barrier that its crew can open; "hgv" if lorry bans exempt it.'
    )

    @model_validator(mode="after")
    def _work_limits_agree(self) -> "VehicleType":
        for key in ("max_work_h", "shift_h"):
            if self.min_work_h > (getattr(self, key) or self.min_work_h):
                raise BadKeyError(("min_work_h",), f"is more than {key}")
        return self

    @property
    def names(self) -> list[str]:
        """The name of each vehicle of this type, such as `truck-1`."""
        return [f"{self.name}-{number}" for number in range(1, self.count + 1)]

    def speed_kmh(self, rule: str | None, *, ploughing: bool) -> float:
        """The speed on the streets of a rule, before any speed limit."""
        speed, default = (self.plough_kmh, PLOUGH_KMH) if ploughing else (self.drive_kmh, DRIVE_KMH)
        return speed.get(rule or "", default) if isinstance(speed, dict) else speed


class Selection(Table):
    """Streets picked by name, polygon, tags or GIS columns. All that is given must hold."""

    names: Texts = Field([], description="Streets or blocks; letter case does not count.")
    polygon: Path | None = Field(None, description="A GIS file with one or more polygons.")
    match: TagMatch = Field({}, description="Tags or columns, each with a value or a list.")

    @model_validator(mode="after")
    def _picks_something(self) -> "Selection":
        if not (self.names or self.polygon or self.match):
            raise ValueError("give names, polygon or match")
        return self


class Pin(Selection):
    """Streets that one vehicle keeps."""

    vehicle: str = Field(description="Such as truck-1.")


class Beats(Table):
    """The beats that a town has today. Each value of a column is pinned to a vehicle of its own."""

    column: Name = Field(description="A GIS column or a tag.")
    vehicle: str | None = Field(None, description="The vehicle type; by default, the whole fleet.")
    skip: Texts = Field([], description="Values that are not beats.")
    exact: bool = Field(False, description="Whether Route 2 and ROUTE 02 are different beats.")

    def key(self, value: str) -> str:
        """What all the spellings of one beat have in common."""
        return value if self.exact else loose(value)


class Area(Table):
    """A town, as its area file describes it."""

    name: Name
    timezone: str = "UTC"
    units: Literal["metric", "us"] = Field("metric", description="For reports and turn sheets.")
    map: MapSource
    traffic: Literal["right", "left"] = Field(
        "right", description="The side that traffic keeps to."
    )
    objective: Objective = Objective()
    turns: Turns = Field(Turns(), validate_default=True)
    junctions: Junctions = Junctions()
    storm: StormSettings = StormSettings()
    streets: list[StreetRule] = Field(min_length=1)
    vehicles: list[VehicleType] = Field(min_length=1)
    corrections: list[Correction] = Field([], description="Where the map is wrong.")
    refills: list[Place] = Field([], description="Where salt is loaded, besides the depots.")
    pins: list[Pin] = Field([], description="Where two pins pick one street, the first wins.")
    beats: Beats | None = None
    exclude: list[Selection] = Field([], description="Streets that may be driven, not cleared.")
    closed: list[str] = Field([], description="Streets or blocks that may not be driven.")
    first: list[str] = Field([], description="Streets or blocks that go before priority 1.")
    down: list[str] = Field([], description="Vehicles that are out of service.")
    gps: GpsSettings | None = None
    forecast: ForecastSettings | None = None
    live: LiveSettings = LiveSettings()
    residents: ResidentsSettings | None = None

    _source: str = PrivateAttr("the area")

    def __eq__(self, other: object) -> bool:
        """Areas are equal whichever file they came from."""
        return isinstance(other, Area) and dict(self) == dict(other)

    @field_validator("turns")
    @classmethod
    def _cross_the_traffic_slowly(cls, turns: Turns, info: ValidationInfo) -> Turns:
        if info.data.get("traffic") != "left":
            return turns
        mirrored = {"left": Turns().right, "right": Turns().left}
        return Turns(**mirrored | turns.model_dump(exclude_unset=True))

    @model_validator(mode="after")
    def _knows_its_timezone(self) -> "Area":
        try:
            ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            hint = suggestion(self.timezone, ["UTC", *sorted(available_timezones())])
            raise BadKeyError(("timezone",), f"unknown time zone {self.timezone!r}{hint}") from None
        return self

    @model_validator(mode="after")
    def _names_agree(self) -> "Area":
        if (count := sum(vehicle.count for vehicle in self.vehicles)) > MOST_VEHICLES:
            raise BadKeyError(("vehicles",), f"{count} are past the limit of {MOST_VEHICLES}")
        for table in ("streets", "vehicles"):
            # Names become file names, and some file systems ignore letter case.
            names = [each.name.casefold() for each in getattr(self, table)]
            for index, name in enumerate(names):
                if names.index(name) < index:
                    raise BadKeyError((table, index, "name"), f"{name!r} is used twice")
        known = {
            "street rule": [rule.name for rule in self.streets],
            "vehicle type": [vehicle.name for vehicle in self.vehicles],
            "vehicle": [name for vehicle in self.vehicles for name in vehicle.names],
        }
        for key, kind, name in self._references():
            if name not in known[kind]:
                raise BadKeyError(
                    key, f"no {kind} is named {name!r}{suggestion(name, known[kind])}"
                )
        return self

    def _references(self) -> Iterator[tuple[Key, str, str]]:
        """Each use of a name: where it stands, what it should name, and the name."""
        for index, vehicle in enumerate(self.vehicles):
            for key in ("serves", "avoids", "plough_kmh", "drive_kmh"):
                if isinstance(rules := getattr(vehicle, key), list | dict):
                    yield from ((("vehicles", index, key), "street rule", name) for name in rules)
        for index, pin in enumerate(self.pins):
            yield ("pins", index, "vehicle"), "vehicle", pin.vehicle
        yield from ((("down",), "vehicle", name) for name in self.down)
        if self.beats and self.beats.vehicle:
            yield ("beats", "vehicle"), "vehicle type", self.beats.vehicle

    @property
    def source(self) -> str:
        """What messages call this area: its file, where it came from one."""
        return self._source

    @property
    def fleet(self) -> dict[str, VehicleType]:
        """The type of each vehicle in service, by the vehicle's name."""
        return {name: v for v in self.vehicles for name in v.names if name not in self.down}

    @property
    def has_standard(self) -> bool:
        """Whether any rule limits how deep the snow may get while it falls."""
        return any(rule.max_cm is not None and rule.sweeps for rule in self.streets)

    def with_vehicles(self, count: int) -> "Area":
        """The same area with another count of its only vehicle type."""
        if len(self.vehicles) > 1:
            raise InputError(
                f"{self.source}: vehicles: there are {len(self.vehicles)} types, "
                "so set each one's count in the file"
            )
        if not 1 <= count <= MOST_VEHICLES:
            raise InputError(f"the number of vehicles must be from 1 to {MOST_VEHICLES}")
        vehicle = self.vehicles[0].model_copy(update={"count": count})
        if lost := sorted({pin.vehicle for pin in self.pins} - set(vehicle.names)):
            raise InputError(
                f"{self.source}: pins: streets are pinned to {lost[0]}, "
                f"which a fleet of {count} does not have"
            )
        return self.model_copy(update={"vehicles": [vehicle]})
