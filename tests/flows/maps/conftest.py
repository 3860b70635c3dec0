import pytest
import shapely

from tests.flows.maps.replies import square
from tests.servers import LocalServer
from tests.towns import crossroads


@pytest.fixture
def osm(monkeypatch):
    with LocalServer() as server:
        monkeypatch.setenv("SNOWCORE_OVERPASS_URL", f"{server.url}/overpass")
        monkeypatch.setenv("SNOWCORE_NOMINATIM_URL", server.url)
        monkeypatch.setenv("SNOWCORE_RETRY_S", "0")
        yield server


@pytest.fixture
def area(tmp_path):
    boundary = tmp_path / "boundary.geojson"
    boundary.write_text(shapely.to_geojson(square(200)))
    return crossroads().area(map={"boundary": boundary, "margin_m": 300})
