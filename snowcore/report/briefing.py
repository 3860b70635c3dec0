"""What every page and file of one plan is made from."""

from dataclasses import dataclass

from snowcore.common.units import Units
from snowcore.report.driver_changes import DriverChange
from snowcore.report.storm_words import StormWords
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network


@dataclass(frozen=True)
class Briefing:
    """A plan on its map and on the area's clocks."""

    network: Network
    plan: Plan
    wall: WallClock
    storm: StormWords | None
    previous: Plan | None
    drivers: dict[str, DriverChange]  # in a re-plan whose previous plan is known

    @property
    def units(self) -> Units:
        """The area's."""
        return Units(self.network.area.units)
