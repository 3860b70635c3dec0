"""`plan.json`. Times are seconds from the plan's start, and nodes are the map's node ids."""

from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from snowcore.schemas.progress import Progress, SweepKind
from snowcore.schemas.snowfall import Snowfall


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
    interim: bool | None = Field(None, description="In a storm: a pass before the last clearing.")
    lap: int | None = Field(
        None, description="In a storm: from 1, and none for a wait in the yard."
    )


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
    storm_cost: float | None = None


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
    storm_cost: float | None = Field(None, description="A storm plan's objective, in hours.")
    overdue: float | None = Field(None, description="Lane-km times hours, weighted by priority.")
    work_h: float | None = Field(None, description="All vehicle time but waiting in the yard.")
    finish_after_h: float | None = Field(None, description="From the snow's end.")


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
    since_start_s: float | None = Field(None, description="From the first plan's second 0.")
    kept: bool = Field(False, description="No route changes, as there was too little to gain.")


class Service(Part):
    """How one priority's lanes fare in a storm."""

    priority: int
    deepest_cm: float
    overdue_km_h: float
    overdue_km: float = Field(description="Lanes that are ever overdue by a minute or more.")
    longest_s: float = Field(description="The most that a lane is overdue.")
    streets: list[str] = Field([], description="Those most overdue, the worst first.")


class Outlook(Part):
    """How the same routes, at the same times, fare in another snowfall."""

    case: Literal["heavier", "earlier"]
    overdue: float
    service: list[Service]
    left_cm: float = Field(description="The most that falls on a lane after its last sweep.")


class StormFigures(Part):
    """What a storm plan was made for, and what it achieves."""

    snowfall: Snowfall
    at_s: float = Field(0, description="From the snowfall's start to the plan's second 0.")
    snow_ends_s: float = Field(description="When all but `storm.leave_cm` has fallen.")
    service: list[Service] = []
    outlooks: list[Outlook] = []
    more_vehicles: int | None = Field(
        None,
        description="Where lanes are overdue, an estimate of how many more would meet the "
        "standard: 0 if this fleet can with more work, and none if no number was found.",
    )

    @property
    def starts_at(self) -> datetime:
        """The plan's second 0."""
        return self.snowfall.starts_at.astimezone(UTC) + timedelta(seconds=self.at_s)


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
    storm: StormFigures | None = None

    def to_json(self) -> str:
        """The text of `plan.json`."""
        return self.model_dump_json(exclude_none=True)
