"""`plan.json`. Times are seconds from the plan's start, and nodes are the map's node ids."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from snowcore.schemas.progress import Progress, SweepKind


class Part(BaseModel):
    """A part of a plan. Keys from later releases are passed over."""

    model_config = ConfigDict(allow_inf_nan=False)


class Step(Part):
    """One thing that a vehicle does. `junction`, `refill` and `wait` steps have one node."""

    action: Literal["drive", "plough", "junction", "refill", "wait"]
    sweep: SweepKind | None = None
    nodes: list[int] = Field(min_length=1)
    start_s: float
    end_s: float
    length_m: float = 0
    street: str | None = Field(None, description="The name of the street ploughed.")
    priority: int | None = Field(None, description="Of the street ploughed; 0 goes before 1.")


class Route(Part):
    """One vehicle's steps, in order."""

    vehicle: str
    type: str
    time_s: float = 0
    plough_km: float = 0
    drive_km: float = 0
    salt_kg: float = 0
    steps: list[Step]


class Point(Part):
    """A place on the map, in degrees."""

    lat: float
    lon: float


class Unserved(Part):
    """A street with sweeps that the plan does not make."""

    nodes: list[int]
    reason: str
    street: str | None = None
    length_m: float = 0
    cause_at: Point | None = Field(None, description="Where the barrier or limit at fault stands.")


class LowerBound(Part):
    """Proven for every legal plan that clears the same streets with this fleet and depots."""

    makespan_s: float = 0
    total_s: float = 0
    objective: float = 0
    priority_done_s: dict[int, float] = {}


class Summary(Part):
    """The plan's figures."""

    makespan_s: float
    total_s: float
    lower_bound: LowerBound = LowerBound()
    gap: float = Field(0, description="The makespan over its lower bound, less one.")
    objective: float = 0
    vehicles: int = 0
    plough_km: float = Field(0, description="Each sweep counts.")
    drive_km: float = 0
    salt_kg: float = 0
    unserved_km: float = Field(0, description="Each street counts once.")
    priority_done_s: dict[int, float] = {}
    u_turns_at_junctions: int = Field(0, description="Where the road would have gone on.")
    u_turns_at_dead_ends: int = Field(0, description="Also at barriers and turning circles.")
    spread_m: float = Field(0, description="Mean distance from a street to its beat's hub.")
    overlap: float = Field(0, description="Share of junctions where two beats meet.")
    measured_share: float = Field(0, description="Share of the time on streets learned from GPS.")
    vehicles_needed: int | None = Field(None, description="Set where the fleet is too small.")


class Milestone(Part):
    """The best plan known after some seconds of search."""

    seconds: float
    makespan_s: float
    total_s: float
    objective: float


class SearchRecord(Part):
    """How the plan was found."""

    seed: int = 0
    start: str = ""
    iterations: int = 0
    seconds: float = 0
    interrupted: bool = Field(False, description="The user ended the search early.")
    convergence: list[Milestone] = []


class RouteChange(Part):
    """What a re-plan means for one driver."""

    vehicle: str
    gained_km: float
    lost_km: float
    left_s: float = Field(description="Time that the earlier plan still had for this vehicle.")
    now_s: float = Field(description="Time that the re-plan has for it.")


class Resumed(Part):
    """What a re-plan starts from. Its routes begin at 0, where the vehicles are."""

    progress: Progress
    delay_s: float = Field(0, description="How much later than planned the last vehicle is back.")
    changes: list[RouteChange] = []


class Plan(Part):
    """Every vehicle's route, what they leave, and how good that is."""

    format: Literal[1] = 1
    area: str = ""
    snow_cm: float | None = None
    summary: Summary
    routes: list[Route]
    unserved: list[Unserved] = []
    notes: list[str] = Field([], description="Warnings and advice, in plain words.")
    search: SearchRecord = SearchRecord()
    resumed: Resumed | None = None

    def to_json(self) -> str:
        """The text of `plan.json`."""
        return self.model_dump_json(exclude_none=True)
