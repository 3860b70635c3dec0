"""Each vehicle's route in the forms that the report and the cab need."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.report.colours import beat_colours
from snowcore.report.directions import Direction, directions
from snowcore.report.legs import leg_ends
from snowcore.report.moves import Move, joined_nodes, places, route_moves
from snowcore.report.signposts import Signposts
from snowcore.schemas.plan import Plan, Route
from snowcore.streets.network import Network

MOST_STEM_CHARACTERS = 56  # four bytes each still fit a file name


@dataclass(frozen=True)
class Trip:
    """The route of a vehicle that has work."""

    route: Route
    stem: str  # of its files
    colour: str
    moves: list[Move]
    directions: list[Direction]
    lat_lon: Floats  # of every node passed
    leg_ends: list[int]  # rows of `lat_lon`

    def spans(self) -> Iterator[tuple[Direction, int, int]]:
        """Each direction, with its first and last row in `lat_lon`."""
        first = 0
        for direction in self.directions:
            last = first + sum(len(move.nodes) - 1 for move in direction.moves)
            yield direction, first, last
            first = last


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
            leg_ends=leg_ends(each, gpx_points),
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
