"""Each vehicle's route in the forms that the report and the cab need."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count, groupby

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.report.colours import beat_colours
from snowcore.report.directions import Direction, directions
from snowcore.report.legs import leg_ends
from snowcore.report.moves import Move, joined_nodes, places, route_moves
from snowcore.report.shifts import Lap, Shift, shifts
from snowcore.report.signposts import Signposts
from snowcore.schemas.plan import Plan, Route
from snowcore.streets.network import Network

MOST_STEM_CHARACTERS = 56  # four bytes each still fit a file name


@dataclass(frozen=True)
class Stint:
    """A lap of a storm plan, or else the whole route."""

    shift: Shift | None
    lap: Lap | None
    lines: range  # indices of the trip's directions
    leg_ends: list[int]  # rows of its `lat_lon`

    @property
    def name(self) -> str:
        """Such as `shift 1, lap 2`."""
        return (
            f"shift {self.shift.number}, lap {self.lap.number}" if self.shift and self.lap else ""
        )


@dataclass(frozen=True)
class Trip:
    """The route of a vehicle that has work."""

    route: Route
    stem: str  # of its files
    colour: str
    moves: list[Move]
    directions: list[Direction]
    lat_lon: Floats  # of every node passed
    shifts: list[Shift]
    gpx_points: int

    @cached_property
    def line_ends(self) -> list[int]:
        """The rows of `lat_lon` where directions begin and end; the first is 0."""
        sizes = (sum(len(move.nodes) - 1 for move in line.moves) for line in self.directions)
        return list(accumulate(sizes, initial=0))

    def spans(self) -> Iterator[tuple[Direction, int, int]]:
        """Each direction, with its first and last row in `lat_lon`."""
        return zip(self.directions, self.line_ends, self.line_ends[1:], strict=False)

    @cached_property
    def stints(self) -> list[Stint]:
        """No leg runs from one into the next. A wait in the yard belongs to none."""
        laps = {lap.number: (shift, lap) for shift in self.shifts for lap in shift.laps}
        found, last = [], 0
        for number, same in groupby(self.directions, lambda line: line.step.lap):
            own = list(same)
            first, last = last, last + len(own)
            if number or not laps:
                ends = leg_ends([move for line in own for move in line.moves], self.gpx_points)
                shift, lap = laps.get(number or 0, (None, None))
                rows = [self.line_ends[first] + end for end in ends]
                found.append(Stint(shift, lap, range(first, last), rows))
        return found

    @property
    def work_s(self) -> float:
        """Its time, less the waits in the yard."""
        laps = [lap for shift in self.shifts for lap in shift.laps]
        return sum(lap.end_s - lap.start_s for lap in laps) if laps else self.moves[-1].end_s

    def time_at_s(self, line: int, row: int) -> float:
        """When the move begins that leaves a row of `lat_lon`, which lies in this direction."""
        at = self.line_ends[line]
        for move in self.directions[line].moves:
            if (at := at + len(move.nodes) - 1) > row:
                return move.start_s
        return self.directions[line].end_s

    def lap_digits(self, stint: Stint) -> str:
        """A lap's number, padded so that names sort rightly."""
        return f"{stint.lap.number if stint.lap else 0:0{len(str(len(self.stints)))}}"

    def gpx_name(self, stint: Stint) -> str:
        """The file of one lap. No stem has a dot, so it is no other vehicle's name."""
        shift = f"{stint.shift.number if stint.shift else 0:0{len(str(len(self.shifts)))}}"
        return f"{self.stem}.shift{shift}.lap{self.lap_digits(stint)}.gpx"


def plan_trips(network: Network, plan: Plan, gpx_points: int) -> list[Trip]:
    """A trip for each route that has steps."""
    routes = [route for route in plan.routes if route.steps]
    moves = [route_moves(network, route) for route in routes]
    colours = beat_colours([_hub(network, each) for each in moves])
    signposts = Signposts(network)
    kinds = {vehicle.name: kind for kind, vehicle in enumerate(network.area.vehicles)}
    return [
        Trip(
            route=route,
            stem=stem,
            colour=colour,
            moves=each,
            directions=directions(signposts, each, kinds.get(route.type, 0)),
            lat_lon=places(network, joined_nodes(each)),
            shifts=shifts(plan, route, network.area),
            gpx_points=gpx_points,
        )
        for route, stem, colour, each in zip(routes, _stems(routes), colours, moves, strict=True)
    ]


def _hub(network: Network, moves: list[Move]) -> Floats:
    segments = [move.arc >> 1 for move in moves if move.step.action == "plough"]
    return network.middle_xy[segments].mean(axis=0) if segments else np.zeros(2)


def _stems(routes: list[Route]) -> Iterator[str]:
    """File names that are safe anywhere, and differ even where letter case is ignored."""
    taken = set()
    for route in routes:
        plain = "-".join(re.findall(r"\w+", route.vehicle))[-MOST_STEM_CHARACTERS:].lstrip("-")
        choices = (f"{plain or 'vehicle'}{f'_{n}' if n > 1 else ''}" for n in count(1))
        stem = next(each for each in choices if each.casefold() not in taken)
        taken.add(stem.casefold())
        yield stem
