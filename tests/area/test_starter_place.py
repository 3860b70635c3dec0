import pytest

from snowcore.area.starter_place import locality
from snowcore.streets.street_map import Way

LEEDS, OSLO, AT_SEA = (53.8, -1.55), (59.92, 10.76), (0, 0)


@pytest.mark.parametrize(
    ("place", "country", "side"),
    [
        (LEEDS, "GB", "left"),
        (OSLO, "NO", "right"),
        ((43.06, 141.35), "JP", "left"),
        ((-45.03, 168.66), "NZ", "left"),
        ((54.15, -4.48), "IM", "left"),
        ((36.14, -5.35), "GI", "right"),
        ((18.34, -64.93), "VI", "left"),
        ((22.3, 114.17), "HK", "left"),
        ((22.6, 114.06), "CN", "right"),
        ((18.79, 98.98), "TH", "left"),
        ((22.34, 103.84), "VN", "right"),
        (AT_SEA, "", "right"),
    ],
)
def test_each_country_and_territory_has_its_own_side(place, country, side):
    found = locality(*place, [])
    assert (found.country, found.side) == (country, side)


@pytest.mark.parametrize(
    ("place", "tags", "side", "because"),
    [
        (LEEDS, ["right", None, None], "left", "Britain"),
        (LEEDS, ["right", "right", None], "right", "driving_side"),
        (OSLO, ["left", "left", "opposite"], "left", "driving_side"),
        (AT_SEA, ["left", None, None], "left", "driving_side"),
        (AT_SEA, [None], "right", "a guess"),
    ],
)
def test_the_maps_tags_decide_unless_they_mark_exceptions(place, tags, side, because):
    found = locality(*place, [Way(1, {"driving_side": tag} if tag else {}, []) for tag in tags])
    assert found.side == side and because in found.side_because
