"""The account of all an area's logs."""

import pytest

from snowcore.flows.gps.logs import inspect_logs
from tests.gps.drives import START_S, csv_of, drive
from tests.towns import lat_lon, street

TOWN = street(900)


def test_a_street_that_the_map_lacks_is_a_doubtful_place(tmp_path):
    night = drive(TOWN, [1, (460, 0), (460, 140), (460, 0), 2])
    parked = drive(TOWN, [(100, 90), {"wait_s": 3600}], start_s=START_S + 7200)
    (tmp_path / "night.csv").write_text(csv_of(night, parked))
    (tmp_path / "rota.txt").write_text("Monday: nobody")
    account = inspect_logs(TOWN.network(gps={"logs": [str(tmp_path)]}))
    [doubt] = account.doubts
    assert (doubt.lat, doubt.lon) == pytest.approx(lat_lon(460, 80), abs=5e-4)
    assert "truck-1 move where the map has no street" in doubt.text
    assert f"read {len(night) + len(parked)} of" in account.lines[0]
    assert account.lines[-1].startswith("Matched") and "Vehicles: truck-1." in account.lines
    assert len(account.warnings) == 1 and "rota.txt: no line names" in account.warnings[0]
