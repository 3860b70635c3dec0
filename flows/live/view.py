"""An area's plan in force, and how it stands."""

from dataclasses import dataclass

from snowcore.live.standing import Standing
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network


@dataclass(frozen=True, eq=False)
class View(Standing):
    """`in_force` is false once the plan's storm is over."""

    record: PlanRecord
    in_force: bool

    @property
    def plan(self) -> Plan:
        """The plan that is followed."""
        return self.fleet.plan

    @property
    def network(self) -> Network:
        """The streets that it was made on."""
        return self.fleet.network

    @property
    def start_s(self) -> float:
        """Its second 0, since 1970."""
        return self.fleet.start_s

    @property
    def is_tracked(self) -> bool:
        """Whether any vehicle has sent a position under this plan."""
        return any(state.seen_s is not None for state in self.vehicles.values())
