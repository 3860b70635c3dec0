"""A map as its readers deliver it, before any rule of the area applies."""

from dataclasses import dataclass, field

from shapely import Geometry

from snowcore.streets.account import Account

SPLIT_FROM = "split_from_way"  # a tag on the later parts of a way: the id that it had
OVERLAID = "overlay:"  # begins the tag of an overlay's column, where the map's own may hide it


@dataclass(frozen=True, slots=True)
class Way:
    """A line of nodes with OpenStreetMap tags, among them `highway`."""

    id: int
    tags: dict[str, str]
    nodes: list[int]


@dataclass(frozen=True, slots=True)
class Restriction:
    """A turn ban such as `no_left_turn`, through one node or through ways."""

    kind: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


@dataclass(frozen=True)
class StreetMap:
    """Ways, their nodes as (latitude, longitude), and turn bans.

    Streets outside `boundary`, a shape in longitude and latitude, are only driven.
    `node_tags` has the nodes that matter to a driver: barriers, limits and places to turn round.
    `extent` is the box that the map was cut to, if it says so: west, south, east and north.
    `lost_node_tags` marks a copy that release 1.0 saved, which kept none.
    `added_nodes` are those that the area's corrections have put between the map's own.
    `accounts` tell how the map, and then its overlay, were read.
    """

    source: str
    nodes: dict[int, tuple[float, float]]
    ways: list[Way]
    restrictions: list[Restriction] = field(default_factory=list)
    boundary: Geometry | None = None
    credit: str = "© OpenStreetMap contributors"
    node_tags: dict[int, dict[str, str]] = field(default_factory=dict)
    extent: tuple[float, float, float, float] | None = None
    lost_node_tags: bool = False
    added_nodes: set[int] = field(default_factory=set)
    accounts: tuple[Account, ...] = field(default=(), compare=False)
