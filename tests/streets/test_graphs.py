from itertools import pairwise

import networkx as nx
import osmnx
import pytest

from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.graphs import graph_map
from tests.towns import grid, lat_lon, street


def network_of(graph):
    return build_network(street().area(streets=[{"name": "all", "match": {}}]), graph_map(graph))


def legal_pieces(network):
    places = list(zip(network.lat.round(7), network.lon.round(7), strict=True))
    runs = (network.points(arc) for arc in network.legal.nonzero()[0])
    return {(places[a], places[b]) for run in runs for a, b in pairwise(run)}


@pytest.mark.parametrize("form", ["raw", "simplified", "projected", "undirected"])
def test_an_osmnx_graph_gives_the_streets_of_its_file(tmp_path, form):
    town = grid(4, 3, seed=2, one_way=0.4, dead_ends=2, bends=True)
    town.write(tmp_path)
    graph = osmnx.graph_from_xml(tmp_path / "town.osm", simplify=form != "raw", retain_all=True)
    change = {"projected": osmnx.project_graph, "undirected": osmnx.convert.to_undirected}
    network = network_of(change.get(form, nx.MultiDiGraph.copy)(graph))
    assert legal_pieces(network) == legal_pieces(town.network())
    assert set(graph.nodes) <= set(network.point_of)
    assert "OpenStreetMap" in network.credit


def test_a_plain_graph_with_named_nodes():
    graph = nx.DiGraph([("yard", "mill"), ("mill", "yard"), ("mill", "quay")])
    for node, east_m in (("yard", 0), ("mill", 100), ("quay", 250)):
        graph.nodes[node]["pos"] = lat_lon(east_m, 0)[::-1]
    network = network_of(graph)
    assert sorted(zip(network.length_m.round(), network.sweeps, strict=True)) == [
        (100, 2),
        (150, 1),
    ]


def test_a_graph_needs_edges_and_positions():
    with pytest.raises(InputError, match="no edges"):
        graph_map(nx.Graph())
    with pytest.raises(InputError, match="node 0 has no position"):
        graph_map(nx.path_graph(2))


def test_a_graph_brings_barriers_and_the_lowest_limit_of_a_merged_way():
    graph = nx.Graph([(1, 2, {"maxheight": ["10'", "2.9", "default"]}), (2, 3)])
    for node in graph:
        graph.nodes[node]["pos"] = lat_lon(100 * node, 0)[::-1]
    graph.nodes[2]["barrier"] = "bollard"
    network = network_of(graph)
    assert network.ways[0].tags["maxheight"] == "2.9"
    assert network.node_id[network.stops(network.area.vehicles[0])].tolist() == [2]
