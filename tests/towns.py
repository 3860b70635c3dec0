"""Builders of tiny towns: drawn by hand in metres, or a seeded random grid.

    town = Town({1: (0, 0), 2: (100, 0), 3: (100, 80)}, [way(1, 2), way(2, 3, oneway="yes")])
    network = town.network(vehicles=[{"name": "truck", "count": 2, "depot": town.place(1)}])
    area_file = town.write(tmp_path, junctions={"crossing_s": 20})

Keyword arguments are keys of the area file. Ways are numbered from 1 in the order given.
"""

import json
import math
import random
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.sax.saxutils import quoteattr

from snowcore.schemas.area import Area
from snowcore.streets.build import build_network
from snowcore.streets.geometry import EARTH_RADIUS_M
from snowcore.streets.street_map import Restriction, StreetMap, Way

ORIGIN = (60.0, 15.0)
ROADS = ["residential", "primary"]


def lat_lon(east_m, north_m):
    """The place that lies so many metres from `ORIGIN`, as precise as an OSM file keeps it."""
    lat = ORIGIN[0] + math.degrees(north_m / EARTH_RADIUS_M)
    lon = ORIGIN[1] + math.degrees(east_m / EARTH_RADIUS_M / math.cos(math.radians(ORIGIN[0])))
    return round(lat, 7), round(lon, 7)


def way(*nodes, **tags):
    """A residential street unless `highway` says otherwise. `lanes__forward` is `lanes:forward`."""
    tags = {key.replace("__", ":"): str(value) for key, value in tags.items()}
    return list(nodes), {"highway": "residential", **tags}


def ban(kind, from_way, to_way, *, node=None, ways=()):
    """A turn restriction such as `no_left_turn`, through a node or through ways."""
    return Restriction(kind, [from_way], [] if node is None else [node], list(ways), [to_way])


def rule(name="local", highway=ROADS, **keys):
    """A `[[streets]]` table."""
    return {"name": name, "match": {"highway": highway}, **keys}


@dataclass
class Town:
    """Nodes in metres east and north of `ORIGIN`, `way`s, `ban`s, and tags by node."""

    nodes: dict
    ways: list
    bans: list = field(default_factory=list)
    node_tags: dict = field(default_factory=dict)

    def place(self, node):
        """A node as the area file spells a depot or refill site."""
        return dict(zip(("lat", "lon"), lat_lon(*self.nodes[node]), strict=True))

    def street_map(self, boundary=None):
        """The map as a reader would deliver it."""
        nodes = {node: lat_lon(*xy) for node, xy in self.nodes.items()}
        ways = [Way(number, tags, line) for number, (line, tags) in enumerate(self.ways, start=1)]
        return StreetMap(
            "town.osm", nodes, ways, list(self.bans), boundary, node_tags=self.node_tags
        )

    def area(self, **keys):
        """By default one truck with no depot, and two sweeps on every road."""
        return Area.model_validate(_area_table(keys))

    def network(self, snow_cm=None, boundary=None, **keys):
        """The network under `area(**keys)`."""
        return build_network(self.area(**keys), self.street_map(boundary), snow_cm)

    def osm(self):
        """The map as OSM XML."""
        streets = self.street_map()
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for node, (lat, lon) in sorted(streets.nodes.items()):
            tags = _xml_tags(self.node_tags.get(node, {}))
            end = f">{tags}</node>" if tags else "/>"
            lines.append(f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}"{end}')
        for each in streets.ways:
            nodes = "".join(f'<nd ref="{node}"/>' for node in each.nodes)
            lines.append(f'<way id="{each.id}">{nodes}{_xml_tags(each.tags)}</way>')
        for number, each in enumerate(self.bans, start=1):
            tags = _xml_tags({"type": "restriction", "restriction": each.kind})
            lines.append(f'<relation id="{number}">{_xml_members(each)}{tags}</relation>')
        return "\n".join([*lines, "</osm>", ""])

    def write(self, folder, stem="town", **keys):
        """Write `town.osm` and `town.toml`, and return the path of the area file."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{stem}.osm").write_text(self.osm(), "utf-8")
        table = _area_table({"map": {"file": f"{stem}.osm"}, **keys})
        path = folder / f"{stem}.toml"
        path.write_text("".join(f"{k} = {_toml(v)}\n" for k, v in table.items()), "utf-8")
        return path


def street(length_m=100, **tags):
    """A single street from node 1 east to node 2."""
    return Town({1: (0, 0), 2: (length_m, 0)}, [way(1, 2, **tags)])


def ring(side_m=100, **tags):
    """A bare square ring through nodes 1 to 4, anticlockwise."""
    corners = [(0, 0), (side_m, 0), (side_m, side_m), (0, side_m)]
    return Town(dict(enumerate(corners, start=1)), [way(1, 2, 3, 4, 1, **tags)])


def crossroads(arm_m=100):
    """Four dead ends that meet at node 1: East, North, West and South Street, to nodes 2 to 5."""
    ends = {"East": (arm_m, 0), "North": (0, arm_m), "West": (-arm_m, 0), "South": (0, -arm_m)}
    ways = [way(1, node, name=f"{name} Street") for node, name in enumerate(ends, start=2)]
    return Town({1: (0, 0), **dict(enumerate(ends.values(), start=2))}, ways)


def comb(*sides, name="Main Street"):
    """A street east through nodes 1, 2..., 100 m apart; a side street leaves each from 2 on."""
    line = range(1, len(sides) + 3)
    town = Town({node: (100 * node, 0) for node in line}, [way(*line, name=name)])
    for node, side in enumerate(sides, start=2):
        town.nodes[100 + node] = (100 * node, 90)
        town.ways.append(way(node, 100 + node, name=side))
    return town


def grid(columns=4, rows=4, *, seed=0, one_way=0.0, dead_ends=0, bans=0, bends=False, block_m=100):
    """Uneven blocks, each side a way of its own. Junctions are numbered from 1, row by row.

    Rows are "Row 1", "Row 2"..., the first of them primary, and columns "Column 1"... `one_way` is
    a share of the ways, `dead_ends` and `bans` are counts, and `bends` gives each a middle node.
    """
    rng = random.Random(seed)
    town = Town({}, [])

    def add_node(east_m, north_m):
        east_m, north_m = (m + block_m * rng.uniform(-0.1, 0.1) for m in (east_m, north_m))
        town.nodes[len(town.nodes) + 1] = (east_m, north_m)
        return len(town.nodes)

    def add_way(a, b, **tags):
        (ax, ay), (bx, by) = town.nodes[a], town.nodes[b]
        middle = [add_node((ax + bx) / 2, (ay + by) / 2)] if bends else []
        if rng.random() < one_way:
            tags["oneway"] = rng.choice(["yes", "-1"])
        town.ways.append(way(a, *middle, b, **tags))

    cells = list(product(range(rows), range(columns)))
    at = {(row, column): add_node(column * block_m, row * block_m) for row, column in cells}
    for row, column in cells:
        if column + 1 < columns:
            highway = "residential" if row else "primary"
            add_way(at[row, column], at[row, column + 1], name=f"Row {row + 1}", highway=highway)
        if row + 1 < rows:
            add_way(at[row, column], at[row + 1, column], name=f"Column {column + 1}")
    for number, (row, column) in enumerate(rng.sample(cells, dead_ends), start=1):
        end = add_node((column + 0.4) * block_m, (row + 0.4) * block_m)
        town.ways.append(way(at[row, column], end, name=f"Close {number}"))
    town.bans += [_random_ban(town, rng) for _ in range(bans)]
    return town


def _random_ban(town, rng):
    """A `no_` or `only_` restriction; about one in three runs through a way."""
    ends = {number: (line[0], line[-1]) for number, (line, _) in enumerate(town.ways, start=1)}

    def other_way(node, known):
        return rng.choice([n for n in ends if node in ends[n] and n != known] or [known])

    kind = rng.choice(["no_left_turn", "no_right_turn", "no_straight_on", "only_straight_on"])
    middle = rng.choice(list(ends))
    a, b = rng.sample(ends[middle], 2)
    if rng.random() < 1 / 3:
        return ban(kind, other_way(a, middle), other_way(b, middle), ways=[middle])
    return ban(kind, middle, other_way(b, middle), node=b)


def _area_table(keys):
    table = {"name": "Testville", "map": {"file": "town.osm"}, "streets": [rule()]}
    return {**table, "vehicles": [{"name": "truck"}], **keys}


def _xml_tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def _xml_members(restriction):
    roles = [
        ("way", "from", restriction.from_ways),
        ("node", "via", restriction.via_nodes),
        ("way", "via", restriction.via_ways),
        ("way", "to", restriction.to_ways),
    ]
    return "".join(
        f'<member type="{sort}" ref="{ref}" role="{role}"/>'
        for sort, role, refs in roles
        for ref in refs
    )


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)
