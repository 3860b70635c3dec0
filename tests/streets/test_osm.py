import bz2
import gzip
import json

import osmium
import pytest

from snowcore.schemas.errors import InputError
from snowcore.streets import osm
from snowcore.streets.osm import overpass_map
from snowcore.streets.sources import read_map
from tests.streets.drawings import overpass_reply
from tests.towns import ban, crossroads

TOWN = crossroads()
TOWN.ways[0][1]["name"] = "Holm & Søn <Øst>"
TOWN.bans += [ban("no_left_turn", 4, 3, node=1), ban("only_straight_on", 1, 3, ways=[2])]
TOWN.node_tags |= {2: {"barrier": "gate", "locked": "yes"}, 3: {"maxheight": "3"}}
TOWN.node_tags[4] = {"highway": "turning_circle"}
XML = TOWN.osm()
JSON = json.dumps(overpass_reply(TOWN), ensure_ascii=False)


def read(path, data=None):
    if data is not None:
        path.write_bytes(data)
    return read_map(TOWN.area(map={"file": path}))


def contents(streets):
    return streets.nodes, streets.ways, streets.restrictions, streets.node_tags


def pbf(folder):
    with osmium.SimpleWriter(str(folder / "made.osm.pbf")) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(XML.encode(), "osm")), writer)
    return (folder / "made.osm.pbf").read_bytes()


SAVED = {
    "a.osm": XML.encode(),
    "a.osm.gz": gzip.compress(XML.encode()),
    "a.osm.bz2": bz2.compress(XML.encode()),
    "unpacked by the browser.osm.gz": XML.encode(),
    "MAP": XML.replace("\n", "\r\n").encode("utf-8-sig"),
    "wide.osm": XML.encode("utf-16"),
    "windows.osm": XML.encode("cp1252"),
    "declared.osm": XML.replace("UTF-8", "windows-1252").encode("cp1252"),
    "blank line.osm": b"\n" + XML.encode(),
    "a.json": JSON.encode(),
    "a.json.gz": gzip.compress(JSON.encode()),
    "interpreter": JSON.encode("utf-16"),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_format_gives_the_same_map(tmp_path, name):
    assert contents(read(tmp_path / name, SAVED[name])) == contents(TOWN.street_map())


def test_pbf_gives_the_same_map_unless_it_is_cut_short(tmp_path):
    data = pbf(tmp_path)
    assert contents(read(tmp_path / "a.osm.pbf", data)) == contents(TOWN.street_map())
    with pytest.raises(InputError, match=r"a\.osm\.pbf: not a readable OpenStreetMap file"):
        read(tmp_path / "a.osm.pbf", data[:-20])


def test_ways_may_come_before_their_nodes_and_have_an_editors_negative_ids(tmp_path):
    text = """<osm version="0.6">
    <way id="-7"><nd ref="-1"/><nd ref="-2"/><tag k="highway" v="road"/></way>
    <node id="-1" lat="60" lon="15"/><node id="-2" lat="60" lon="15.001"/></osm>"""
    streets = read(tmp_path / "edited.osm", text.encode())
    assert [way.id for way in streets.ways] == [-7]
    assert streets.nodes == {-1: (60, 15), -2: (60, 15.001)}


def test_the_ban_for_lorries_outranks_the_general_one():
    reply = overpass_reply(TOWN)
    reply["elements"][-2]["tags"]["restriction:hgv"] = "only_left_turn"
    reply["elements"][-1]["tags"] = {"type": "restriction", "restriction:bicycle": "no_left_turn"}
    assert [each.kind for each in overpass_map(reply, "x").restrictions] == ["only_left_turn"]


def test_a_name_is_one_line_and_a_null_tag_is_none():
    reply = overpass_reply(crossroads())
    reply["elements"][-1]["tags"] |= {"name": "Mill\nLane\0", "oneway": None}
    assert overpass_map(reply, "x").ways[-1].tags == {"highway": "residential", "name": "Mill Lane"}


def test_overpass_geometry_stands_in_for_nodes():
    points = [{"lat": 60, "lon": 15}, None, {"lat": 61, "lon": 15}]
    way = {"type": "way", "id": 1, "nodes": [1, 2, 3], "geometry": points, "tags": {"highway": "x"}}
    assert overpass_map({"elements": [way]}, "x").nodes == {1: (60, 15), 3: (61, 15)}


REMARK = "runtime error: Query timed out"
BROKEN = {
    "the file is empty": b"",
    "not a readable OpenStreetMap file: .*line": XML.encode()[:300],
    "not a readable OpenStreetMap file": gzip.compress(XML.encode())[:-30],
    "not a readable map; it should be OSM": b"name,length\nHigh Street,100\n",
    "is a web page": b"<!DOCTYPE html><html><body>Too many requests</body></html>",
    "has no streets": b'<osm version="0.6"><node id="1" lat="1" lon="1"/></osm>',
    "has ways but not their nodes": XML.replace('<node id="', '<node id="9').encode(),
    "only part of the map": XML.replace("</osm>", f"<remark>{REMARK}</remark></osm>").encode(),
    "only part of the map: runtime": json.dumps(overpass_reply(TOWN) | {"remark": REMARK}).encode(),
    "line 1, column .*not valid JSON": JSON[:200].encode(),
    "element 1: 'lat' is missing": b'{"elements": [{"type": "node", "id": 1}]}',
    "element 1: not readable: unknown type 'nod'": b'{"elements": [{"type": "nod"}]}',
    "not on the globe": b'{"elements": [{"type": "node", "id": 1, "lat": 120, "lon": 0}]}',
    "nested past the limit": b'{"elements": ' + b"[" * 100_000,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_map_is_named_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=rf"town\.osm: .*{cause}"):
        read(tmp_path / "town.osm", BROKEN[cause])


def test_a_missing_map_suggests_the_file_beside_it(tmp_path):
    (tmp_path / "town.osm.pbf").touch()
    with pytest.raises(InputError, match=r"map\.file: there is no file .* mean 'town\.osm\.pbf'"):
        read(tmp_path / "town.osm")


def test_too_many_ways_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(osm, "MOST_WAYS", 3)
    with pytest.raises(InputError, match="more than 3 ways"):
        read(tmp_path / "a.osm", XML.encode())
