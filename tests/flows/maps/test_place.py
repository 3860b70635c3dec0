import hashlib

import pytest
import shapely
from shapely import affinity

from snowcore.flows.maps import fresh_map
from snowcore.schemas.errors import InputError
from tests.flows.maps.replies import reply, square
from tests.servers import nominatim_match
from tests.towns import crossroads

FAR = affinity.translate(square(1000), 5)
GOLF = nominatim_match("Ash Golf Club", square(300), "leisure=golf_course", 2, importance=0.9)
RESERVE = nominatim_match("Ash Woods", square(400), "boundary=protected_area", 3, importance=0.8)
POINT = nominatim_match("Ash, Kent", square(1).centroid, "place=village", 4, importance=0.6)
NAMESAKE = nominatim_match("Ash, Surrey", FAR, osm_id=5, importance=0.4)
PARISH = nominatim_match("Ash Parish, Kent", square(600), osm_id=6, importance=0.3)


@pytest.fixture
def fetch(osm, home):
    osm.answer("/overpass", reply(crossroads()))
    return lambda place="Ash": fresh_map(home, crossroads().area(map={"place": place}))


def test_the_towns_boundary_is_taken_named_and_asked_for_once(osm, fetch):
    """A busy Nominatim is retried without OSMnx's long pause."""
    osm.answer("/search", 429, [PARISH, GOLF, RESERVE, POINT, NAMESAKE], [])
    first, again = fetch(), fetch()
    assert first.streets.boundary.equals(square(600))
    found, offer = first.notes
    assert found == "The place is Ash Parish, Kent (boundary=administrative, 1.4 km², R6)."
    assert "Ash, Surrey (boundary=administrative, 4.0 km², R5)" in offer
    assert (again.streets.boundary, again.notes) == (first.streets.boundary, [])
    assert [request.query["q"] for request in osm.at("/search")] == ["Ash"] * 2


def test_a_village_that_is_a_point_is_refused_and_an_id_picks_another_match(osm, fetch):
    osm.answer("/search", [GOLF, RESERVE, POINT, NAMESAKE])
    with pytest.raises(InputError, match=r"only Ash, Kent \(place=village, no outline.*R2.*R3.*R5"):
        fetch()
    assert not osm.at("/overpass")
    osm.answer("/lookup", [GOLF])
    assert fetch("R2").streets.boundary.equals(square(300))
    assert osm.at("/lookup")[0].query["osm_ids"] == "R2"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([], r"map\.place: .* no boundary for 'Ash'"),
        (b"<html>", "other than places"),
        ({"error": "busy"}, "other than places"),
        ([PARISH | {"geojson": {"type": "Blob", "coordinates": [1]}}], "other than places"),
    ],
    ids=range(4),
)
def test_a_reply_with_no_place_is_named(osm, fetch, answer, cause):
    osm.answer("/search", answer)
    with pytest.raises(InputError, match=cause):
        fetch()


def test_an_outline_kept_by_release_1_0_serves_with_a_warning_until_a_towns_is_found(
    osm, home, fetch
):
    home.maps.mkdir(parents=True)
    kept = home.maps / f"place-{hashlib.sha256(b'Ash').hexdigest()[:16]}.geojson"
    kept.write_text(shapely.to_geojson(square(300)))
    osm.answer("/search", [GOLF, POINT], [GOLF, PARISH])
    doubtful = fetch()
    assert doubtful.streets.boundary.equals(square(300))
    assert "may not be the town's" in doubtful.notes[0]
    assert fetch().streets.boundary.equals(square(600))
