"""What a driver sees at a junction: which way to go, and the street that crosses."""

from collections import defaultdict
from enum import StrEnum

import numpy as np

from snowcore.report.turning_words import TurningWords, barrier_name, fixture_name
from snowcore.streets.clearance import is_closed_barrier
from snowcore.streets.geometry import heading
from snowcore.streets.network import Network
from snowcore.streets.rules import is_roundabout
from snowcore.streets.turns import STRAIGHT_WITHIN_DEGREES

SHARP_FROM_DEGREES = 135
FORK_WITHIN_DEGREES = 15  # another exit this nearly as straight makes "straight on" ambiguous
DEAD_END, MAP_EDGE, JUNCTION = "the dead end", "the edge of the map", "the junction"
T_JUNCTION, CROSSROADS = "the T-junction", "the crossroads"
TURNING_LEFT, TURNING_RIGHT = "the turning on the left", "the turning on the right"
NAMELESS = ("", JUNCTION, T_JUNCTION, CROSSROADS, TURNING_LEFT, TURNING_RIGHT)
MINI_ROUNDABOUT = "the mini-roundabout"
_SHAPES: dict[tuple[int, ...], str] = {  # by the ways on: left, straight or right
    (-1, 1): T_JUNCTION,
    (-1, 0): TURNING_LEFT,
    (0, 1): TURNING_RIGHT,
    (-1, 0, 1): CROSSROADS,
}
COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class Manoeuvre(StrEnum):
    """How one arc leads into the next."""

    STRAIGHT = "Continue"
    KEEP_LEFT = "Keep left"
    KEEP_RIGHT = "Keep right"
    LEFT = "Turn left"
    RIGHT = "Turn right"
    SHARP_LEFT = "Turn sharp left"
    SHARP_RIGHT = "Turn sharp right"


class Signposts:
    """Answers by arc, from plain lists, since a city's sheets ask a hundred thousand times."""

    def __init__(self, network: Network) -> None:
        starts = np.column_stack([network.path_at[:-1], network.path_at[1:] - 1]).ravel()
        first, second = network.tail, network.path[starts + np.tile([1, -1], network.segments)]
        lat, lon = network.lat, network.lon
        self._leaving = heading(lat[first], lon[first], lat[second], lon[second]).tolist()
        self._head = network.head.tolist()
        self._legal = network.legal.tolist()
        self._name = network.name
        ways = network.piece_way[network.path_at[:-1]].tolist()
        self._way = ways
        self._landmarks: dict[int, str] = {}
        self._manoeuvres: dict[tuple[int, int], Manoeuvre] = {}
        self._circling = [is_roundabout(network.ways[way].tags) for way in ways]
        self._map_edge = network.map_edge.tolist()
        self._kerb = 1 if network.area.traffic == "right" else -1
        tagged = network.node_tags.items()
        self._fixtures = {network.point_of[node]: fixture_name(tags) for node, tags in tagged}
        self.network, self.turning = network, TurningWords(network)
        self.barriers = {  # by node id: what a driver who goes through has to do
            node: f"{'open' if is_closed_barrier(tags) else 'pass'} {name}"
            for node, tags in tagged
            if (name := barrier_name(tags))
        }
        self._arcs_from = defaultdict(list)
        for arc, point in enumerate(network.tail.tolist()):
            self._arcs_from[point].append(arc)

    def street(self, arc: int) -> str:
        """The street's name, which may be empty."""
        return self._name[arc >> 1]

    def tags(self, arc: int) -> dict[str, str]:
        """Those of the arc's first way."""
        return self.network.ways[self._way[arc >> 1]].tags

    def straightest_first(self, arc: int) -> list[int]:
        """The arcs that go on from the end of one, legal or not."""
        return sorted(self._onward(arc), key=lambda each: abs(self._angle(arc, each)))

    def is_roundabout(self, arc: int) -> bool:
        """Whether the arc is part of one."""
        return self._circling[arc >> 1]

    def compass(self, arc: int) -> str:
        """The direction in which an arc sets out."""
        return COMPASS[round(self._leaving[arc] / 45) % 8]

    def manoeuvre(self, before: int, arc: int) -> Manoeuvre:
        """What to do at the end of `before`, short of turning round."""
        if (before, arc) not in self._manoeuvres:
            self._manoeuvres[before, arc] = self._manoeuvre(before, arc)
        return self._manoeuvres[before, arc]

    def _manoeuvre(self, before: int, arc: int) -> Manoeuvre:
        onward = self._onward(before)
        if len(onward) < 2:
            return Manoeuvre.STRAIGHT
        angle = self._angle(before, arc)
        if abs(angle) > SHARP_FROM_DEGREES:
            return Manoeuvre.SHARP_RIGHT if angle > 0 else Manoeuvre.SHARP_LEFT
        if abs(angle) > STRAIGHT_WITHIN_DEGREES:
            return Manoeuvre.RIGHT if angle > 0 else Manoeuvre.LEFT
        rivals = (self._angle(before, each) for each in onward if each != arc and self._legal[each])
        rival = min(rivals, key=abs, default=180)
        if abs(rival) > abs(angle) + FORK_WITHIN_DEGREES:
            return Manoeuvre.STRAIGHT
        return Manoeuvre.KEEP_RIGHT if angle > rival else Manoeuvre.KEEP_LEFT

    def roundabout_exits(self, arc: int) -> int:
        """The streets by which one may leave a roundabout at the end of this arc."""
        return len(self._exits(arc))

    def exit_number(self, before: int, arc: int) -> int:
        """Among the exits at the end of `before`. The one nearest to the kerb is passed first."""
        own = self._kerb * self._angle(before, arc)
        return 1 + sum(self._kerb * self._angle(before, each) > own for each in self._exits(before))

    def ends_at_mini_roundabout(self, arc: int) -> bool:
        """Whether there is one at the arc's end, with a choice of exits."""
        return self._fixtures.get(self._head[arc]) == MINI_ROUNDABOUT and len(self._onward(arc)) > 1

    def landmark(self, arc: int) -> str:
        """What stands at the end of an arc: a cross street, a gate, a dead end, or nothing."""
        if arc not in self._landmarks:
            self._landmarks[arc] = self._landmark(arc)
        return self._landmarks[arc]

    def _landmark(self, arc: int) -> str:
        onward = self._onward(arc)
        if fixture := self._fixtures.get(self._head[arc]):
            return fixture
        if not onward:
            return MAP_EDGE if self._map_edge[self._head[arc]] else DEAD_END
        if not self.is_roundabout(arc) and any(map(self.is_roundabout, onward)):
            return "the roundabout"
        names = {self.street(each) for each in onward} - {"", self.street(arc)}
        if names or len(onward) > 1:
            return " / ".join(sorted(names)[:2]) or self._shape(arc, onward)
        narrows = self._legal[arc ^ 1] and not self._legal[onward[0] ^ 1]
        return "the start of the one-way street" if narrows else ""

    def _shape(self, arc: int, onward: list[int]) -> str:
        """A junction whose streets have no names of their own, as it looks from an arc."""
        angles = sorted(self._angle(arc, each) for each in onward)
        sides = tuple(
            (a > STRAIGHT_WITHIN_DEGREES) - (a < -STRAIGHT_WITHIN_DEGREES) for a in angles
        )
        return _SHAPES.get(sides, JUNCTION)

    def _exits(self, arc: int) -> list[int]:
        return [
            each for each in self._onward(arc) if self._legal[each] and not self.is_roundabout(each)
        ]

    def _onward(self, arc: int) -> list[int]:
        return [each for each in self._arcs_from[self._head[arc]] if each != arc ^ 1]

    def _angle(self, before: int, arc: int) -> float:
        """Degrees clockwise. The reverse of `before` leaves the junction facing backwards."""
        return (self._leaving[arc] - self._leaving[before ^ 1]) % 360 - 180
