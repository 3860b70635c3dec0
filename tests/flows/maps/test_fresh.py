import json
import re
from datetime import UTC, datetime
from urllib.parse import parse_qs

import pytest
import shapely

from snowcore.flows.maps import fresh_map
from snowcore.flows.maps.snapshots import Snapshot, Snapshots, as_text
from snowcore.schemas.errors import InputError
from snowcore.streets.build import NO_NODE_TAGS, build_network
from tests.flows.maps.replies import reply, square
from tests.streets.drawings import overpass_reply
from tests.towns import Town, ban, crossroads, lat_lon, way


def test_a_boundary_fetches_streets_and_bans_with_a_margin(osm, home, area):
    """The query reaches 300 m past the boundary, and the map keeps the boundary itself."""
    town = crossroads()
    town.bans.append(ban("no_left_turn", 1, 4, node=1))
    osm.answer("/overpass", 503, 504, reply(town))
    fresh = fresh_map(home, area)
    assert fresh.streets.restrictions == town.bans
    assert fresh.streets.boundary.symmetric_difference(square(200)).area < 1e-12
    assert (fresh.notes, fresh.changes) == ([], [])
    query = parse_qs(osm.seen[0].body.decode())["data"][0]
    numbers = [float(word) for word in re.search('poly:"(.*?)"', query)[1].split()]
    reach = shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))
    assert reach.contains(shapely.Point(lat_lon(500, 0)[::-1]))
    assert square(600).contains(reach)


def test_changes_are_listed_and_each_different_map_is_kept(osm, home, area):
    """A new street, a lost one, a new one-way rule and a new ban; a repeat adds no snapshot."""
    after = crossroads()
    after.nodes[6] = (100, 150)
    after.ways[3] = way(2, 6, name="New Road")
    after.ways[1][1]["oneway"] = "yes"
    after.ways.append(way(3, 6, highway="footway"))
    after.bans.append(ban("no_right_turn", 1, 2, node=1))
    osm.answer("/overpass", reply(crossroads()), reply(after))
    fresh_map(home, area)
    assert fresh_map(home, area).changes == [
        "New: New Road (150 m)",
        "Gone: South Street (100 m)",
        "North Street: oneway is now yes (was not set)",
        "New turn restriction: no right turn from East Street into North Street",
    ]
    assert fresh_map(home, area).changes == []
    assert len(list(home.maps.rglob("20*.json.gz"))) == 2


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (reply(crossroads(), remark="runtime error: Query timed out"), "partial reply"),
        (reply(Town({1: (0, 0)}, crossroads().ways)), "ways without nodes"),
        (reply(Town(crossroads().nodes, crossroads().ways[:2])), "lost 50%"),
        ({"elements": []}, "street"),
        (b'{"elements": [{"type": "no', "other than a map"),
        (504, "HTTP 504"),
    ],
    ids=range(6),
)
def test_a_bad_reply_gives_way_to_the_last_good_map(osm, home, area, bad, cause):
    """The plan's note says which map was used, and why."""
    osm.answer("/overpass", reply(crossroads()), bad)
    good = fresh_map(home, area).streets
    fresh = fresh_map(home, area)
    assert (fresh.streets.ways, fresh.streets.nodes) == (good.ways, good.nodes)
    assert fresh.streets.boundary == good.boundary
    assert "last good map" in fresh.notes[0]
    assert cause in fresh.notes[0]
    assert len(osm.seen) <= 4


def test_with_no_earlier_map_an_outage_is_an_error(osm, home, area):
    """There is nothing to fall back on, and the message says so."""
    osm.answer("/overpass", 504)
    with pytest.raises(InputError, match="HTTP 504, and there is no earlier map"):
        fresh_map(home, area)


def test_a_replan_asks_nobody(osm, home, area):
    """It stays on the map that the drivers' routes were made for."""
    osm.answer("/overpass", reply(crossroads()))
    fresh_map(home, area)
    assert len(fresh_map(home, area, fetch=False).streets.ways) == 4
    assert len(osm.seen) == 1


def test_changes_count_from_the_map_of_the_current_plan(osm, home, area):
    """A run that fetched them and then made no plan hides none, and a re-plan sees none."""
    after = crossroads()
    after.ways[0][1]["oneway"] = "yes"
    osm.answer("/overpass", reply(crossroads()), reply(after))
    planned_on = Snapshot(datetime.now(UTC), as_text(fresh_map(home, area).streets))
    fresh_map(home, area)
    changes = fresh_map(home, area, planned_on=planned_on).changes
    assert changes == ["East Street: oneway is now yes (was not set)"]
    kept = fresh_map(home, area, fetch=False, planned_on=planned_on).streets
    assert kept.ways == crossroads().street_map().ways


def with_a_bollard():
    town = crossroads()
    town.node_tags[2] = {"barrier": "bollard"}
    return town


def test_barriers_are_fetched_listed_and_kept_for_an_outage(osm, home, area):
    """`out body` is what makes Overpass send the nodes' tags."""
    osm.answer("/overpass", *map(overpass_reply, (crossroads(), with_a_bollard())), 504)
    fresh_map(home, area)
    assert fresh_map(home, area).changes == ["Now in the way: a bollard on East Street"]
    query = parse_qs(osm.seen[0].body.decode())["data"][0]
    assert re.search(r"node\(w\.streets\).*out body;$", query)
    network = build_network(area, fresh_map(home, area).streets)
    assert (network.node_tags, network.notes) == (with_a_bollard().node_tags, [])


def test_a_copy_from_release_1_0_serves_with_a_warning_until_a_fetch_works(osm, home, area):
    """The warning outlasts saving it again, as each plan does with its map."""
    elements = overpass_reply(crossroads())["elements"]
    saved = {"credit": "OSM", "boundary": square(200).wkt, "elements": elements}
    Snapshots(home.maps, area).add(json.dumps(saved).encode())
    osm.answer("/overpass", overpass_reply(with_a_bollard()))
    old = fresh_map(home, area, fetch=False).streets
    again = Snapshot(datetime.now(UTC), as_text(old)).streets()
    assert (again.ways, build_network(area, again).notes) == (old.ways, [NO_NODE_TAGS])
    assert fresh_map(home, area).changes == ["Barriers and limits that the older copy lacked: 1"]


def test_an_extract_is_downloaded_and_a_cut_one_is_not_used(osm, home):
    """The format is told from the content, and the address's key stays out of the note."""
    text = crossroads().osm().encode()
    osm.answer("/latest", (302, b"", {"Location": "/file"}))
    osm.answer("/file", text, text[:-200])
    area = crossroads().area(map={"url": f"{osm.url}/latest?key=s3cret"})
    assert len(fresh_map(home, area).streets.ways) == 4
    fresh = fresh_map(home, area)
    assert len(fresh.streets.ways) == 4
    assert "last good map" in fresh.notes[0]
    assert "s3cret" not in fresh.notes[0]


def test_the_users_own_file_is_always_used(home, tmp_path):
    """However much it has lost; the changes say what."""
    town = crossroads()
    area = town.area(map={"file": town.write(tmp_path).with_suffix(".osm")})
    fresh_map(home, area)
    Town(town.nodes, town.ways[:2]).write(tmp_path)
    fresh = fresh_map(home, area)
    assert len(fresh.streets.ways) == 2
    assert sorted(fresh.changes) == ["Gone: South Street (100 m)", "Gone: West Street (100 m)"]
