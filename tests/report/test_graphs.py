from collections import Counter

import networkx as nx
import osmnx
import pytest

from snowcore import load_network, street_graph, task_graph, write_graphs
from tests.flows.cli.commands import refusal, snowcore
from tests.towns import Town, grid, lat_lon, rule, street, way

# A one-way triangle, a dead end of two ways that meet head on, and a street behind a bollard.
TOWN = Town(
    {1: (0, 0), 2: (300, 0), 3: (0, 400), 4: (-100, 0), 5: (-200, 0), 6: (400, 0), 7: (500, 0)},
    [
        way(1, 2, name="Main Street", highway="primary"),
        way(2, 3, name="Hill Road", oneway="yes"),
        way(1, 3, name="Back Lane", oneway="-1"),
        way(1, 4, name="Mill Lane"),
        way(5, 4, name="Mill Lane"),
        way(2, 6, 7, name="Park Way"),
    ],
    node_tags={6: {"barrier": "bollard"}},
)
KEYS = {
    "streets": [rule("main", "primary", sweeps=3, salt_kg_per_km=10), rule(priority=2, from_cm=5)],
    "vehicles": [{"name": "truck", "depot": TOWN.place(1), "plough_kmh": 18, "drive_kmh": 36}],
    "junctions": {"crossing_s": 20},
}


def test_the_street_graph_has_each_direction_that_may_be_driven():
    graph = street_graph(TOWN.network(**KEYS))
    two_way = {(1, 2), (1, 5), (2, 6), (6, 7)}
    assert set(graph.edges()) == {(2, 3), (3, 1), *two_way, *((b, a) for a, b in two_way)}
    assert (graph.nodes[2]["y"], graph.nodes[2]["x"]) == lat_lon(300, 0)
    assert (graph.nodes[2]["street_count"], graph.nodes[6]["barrier"]) == (3, "bollard")
    assert nx.shortest_path_length(graph, 1, 3, "travel_time") == pytest.approx(80, abs=0.1)
    back_lane, mill_lane = graph[3][1][0], graph[5][1][0]
    assert (back_lane["oneway"], back_lane["reversed"], back_lane["osmid"]) == (True, False, 3)
    assert (mill_lane["osmid"], mill_lane["reversed"]) == ([5, 4], [False, True])
    assert mill_lane["geometry"].coords[0] == lat_lon(-200, 0)[::-1]
    assert (mill_lane["length"], mill_lane["speed_kph"]) == pytest.approx((200, 36), abs=0.1)
    assert (mill_lane["rule"], mill_lane["priority"], mill_lane["sweeps"]) == ("local", 2, 2)
    assert (mill_lane["reached_by"], graph[6][7][0]["reached_by"]) == (["truck"], [])
    assert "bollard" in graph[6][7][0]["unserved"]


def test_the_task_graph_has_each_sweep_after_the_one_it_waits_for():
    graph = task_graph(TOWN.network(snow_cm=2, **KEYS))
    middle, *sides = sorted(graph.edges(data=True), key=lambda edge: edge[2]["sweep"])
    assert [(a, b, about["after"]) for a, b, about in sides] == [
        (1, 2, middle[2]["task"]),
        (2, 1, middle[2]["task"]),
    ]
    assert (middle[2]["plough_s"], middle[2]["salt_kg"]) == pytest.approx((60, 3), abs=0.1)

    graph = task_graph(
        TOWN.network(pins=[{"vehicle": "truck-1", "match": {"name": "Hill Road"}}], **KEYS)
    )
    names = Counter(name for *_, name in graph.edges(data="name"))
    assert names == {
        "Main Street": 3,
        "Hill Road": 1,
        "Back Lane": 1,
        "Mill Lane": 2,
        "Park Way": 2,
    }
    assert nx.get_edge_attributes(graph, "pin") == {(2, 3, 0): "truck-1"}
    assert nx.get_node_attributes(graph, "junction_s") == {1: 20, 2: 20}


def test_osmnx_opens_the_files_and_measures_the_same_streets(tmp_path):
    snowcore("graph", TOWN.write(tmp_path, **KEYS), "--out", tmp_path, "--snow-cm", 2)
    streets = osmnx.load_graphml(tmp_path / "streets.graphml")
    tasks = osmnx.load_graphml(tmp_path / "tasks.graphml", edge_dtypes={"plough_s": float})
    stats = osmnx.basic_stats(streets)
    assert (stats["n"], stats["street_length_total"]) == (6, pytest.approx(1600, abs=1))
    assert (streets[5][1][0]["osmid"], streets[3][1][0]["oneway"]) == ([5, 4], True)
    assert osmnx.graph_to_gdfs(tasks, nodes=False)["plough_s"].sum() == pytest.approx(180, abs=1)
    projected = osmnx.graph_to_gdfs(osmnx.project_graph(streets), nodes=False)
    assert projected.length.tolist() == pytest.approx(projected["length"].tolist(), rel=0.01)


def test_a_written_street_graph_is_a_map_with_the_same_work(tmp_path):
    network = grid(4, 4, bends=True).network()
    streets, _ = write_graphs(network, tmp_path)
    again = load_network(network.area, graph=osmnx.load_graphml(streets))
    assert again.sweeps @ again.length_m == pytest.approx(network.sweeps @ network.length_m)


def test_names_stay_text_and_no_tag_spoils_the_file(tmp_path):
    name = 'Å <b>&amp;"street"'
    town = street(name=f"{name}\x00", grade="steep", key="k", length="long")
    rules = [{"name": "all", "match": {"grade": "steep", "key": "k", "length": "long"}}]
    for path in write_graphs(town.network(streets=rules), tmp_path):
        edge = osmnx.load_graphml(path)[1][2][0]
        assert (edge["name"], edge["length"]) == (name, pytest.approx(100, abs=0.1))


def test_with_nothing_due_the_task_graph_is_empty():
    assert not task_graph(street().network(snow_cm=1, streets=[rule(from_cm=5)]))


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    area_file = street().write(tmp_path)
    assert "not a folder" in refusal("graph", area_file, "--out", area_file)
