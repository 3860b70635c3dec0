"""Benchmark files, and the cost of routes on them."""

import pytest

from snowcore.problem.instances import cost_of, read_instance
from snowcore.schemas.errors import InputError

CARP = """\
 NOMBRE : kite
 VERTICES : 4
 ARISTAS_REQ : 3
 ARISTAS_NOREQ : 1
 CAPACIDAD : 5
 LISTA_ARISTAS_REQ :
 ( 1, 2)  coste 10 demanda 2
 ( 2, 3)  coste 20 demanda 3
 ( 3, 4)  coste 30 demanda 4
 LISTA_ARISTAS_NOREQ :
 ( 1, 3)  coste 7
 DEPOSITO :   1
"""
MIXED = """\
NODES : 2
CAPACITY : 10
DUMPING_COST : 100
LIST_REQ_EDGES :
( 1, 2)   serv_cost 8   trav_cost 5   demand 9
LIST_REQ_ARCS :
( 1, 2)   serv_cost 6   trav_cost 3   demand 2
( 2, 1)   serv_cost 7   trav_cost 4   demand 8
DEPOT : 1
"""
RURAL = """\
VERTICES : 4
LISTA_ARISTAS_REQ :
(   2,   3)   coste      5       5
(   3,4)   coste      6       6
LISTA_ARISTAS_NOREQ :
(   1,   2)   coste      9       9
(   2,   4)   coste      0       0
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "kite.dat").write_bytes(text.encode(encoding))
        return read_instance(tmp_path / "kite.dat")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CARP, "utf-8"),
        (CARP.replace("\n", "\r\n\r\n"), "utf-8-sig"),
        ("My kite\n" + CARP.lower().replace("  ", "\t") + "END", "utf-16"),
    ],
)
def test_trips_run_from_the_depot_by_shortest_paths(read, text, encoding):
    """60 to serve, 7 home from the first trip, and 7 out and 37 home on the second."""
    instance = read(text, encoding)
    assert instance.demand.tolist() == [2, 3, 4, 0]
    assert cost_of(instance, [[(1, 2), (2, 3)], [], [(3, 4)]]) == 111


def test_a_rural_tour_closes_on_itself(read):
    """It need not visit vertex 1, and a free link is still a link."""
    assert cost_of(read(RURAL), [[(2, 3), (3, 4)]]) == 11


def test_parallel_links_are_read_so_that_the_loads_fit(read):
    """The first (1, 2) is the edge and the second the arc; each trip pays for dumping."""
    assert cost_of(read(MIXED), [[(1, 2)], [(1, 2), (2, 1)]]) == 21 + 4 + 200


@pytest.mark.parametrize(
    ("text", "routes", "cause"),
    [
        (CARP, [[(1, 2), (2, 3)]], r"\(3, 4\) is served 0 times"),
        (CARP, [[(1, 2), (2, 3)], [(3, 4)], [(2, 1)]], r"\(1, 2\) is served 2 times"),
        (CARP, [[(1, 2)], [(2, 3), (3, 4)]], "more than the capacity"),
        (MIXED, [[(1, 2)], [(1, 2)], [(1, 2)]], r"\(2, 1\) is served against"),
        (MIXED, [[(1, 2), (1, 2)], [(2, 1)]], "more than the capacity"),
        (RURAL, [[(2, 3)], [(3, 4)]], "one tour"),
    ],
)
def test_illegal_routes_have_no_cost(read, text, routes, cause):
    """Coverage, direction and load are each checked."""
    with pytest.raises(ValueError, match=cause):
        cost_of(read(text), routes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Dear council,", "no required links"),
        (CARP.replace("coste 20", "coste -20"), "line 8: '-20' is not a whole number"),
        (CARP.replace("coste 20", "coste 1.000"), "line 8: '1.000' is not a whole number"),
        (CARP.replace("coste 20", "coste 99999999999"), "line 8: .* past the limit"),
        (CARP.replace("( 2, 3)", "2 3"), "line 8: expected a link"),
        (CARP.replace("( 2, 3)", "( 2, 9)"), "line 8: vertex 9 is past the last"),
        (CARP.replace(" demanda 3", ""), "line 8: a required link needs a demand"),
        (CARP.replace("_REQ : 3", "_REQ : 4"), "header has 4 required edges, the list 3"),
        (CARP.replace("demanda 4", "demanda 6"), r"\(3, 4\) has a demand of 6"),
        (CARP.replace(" DEPOSITO :   1", ""), "no line gives the depot"),
        (CARP.replace(" CAPACIDAD : 5", ""), "no line gives the capacity"),
        (CARP.replace(":   1", ": 7"), "vertex 7, is on no link"),
        (CARP.replace("( 2, 3)", "( 2, 1)").replace("( 1, 3)", "( 1, 2)"), "disconnected"),
        ("LIST_REQ_ARCS :\n(1, 2) cost 3", "disconnected"),
        (RURAL.replace("5       5", "5 8"), "line 3: the two directions' costs differ"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, text, cause):
    """The message also names the file."""
    with pytest.raises(InputError, match=f"kite.dat: .*{cause}"):
        read(text)
