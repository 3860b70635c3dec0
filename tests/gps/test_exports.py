"""One pair of drives, in the layouts of real feeds. Each must give the same fixes."""

import io
import json
import zipfile
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest

from snowcore.gps import read_log
from snowcore.gps.account import sentences
from snowcore.schemas.errors import InputError
from tests.gps.drives import START_S, drive
from tests.gps.test_log import feature, read
from tests.towns import street

TOWN = street(600)
FIXES = pd.concat(
    drive(TOWN, [1, 2], kmh=36, noise_m=0, vehicle=name, start_s=START_S + late_s)
    for name, late_s in (("north", 0), ("south", 42))
).reset_index(drop=True)
FIXES["working"] = 2 * ([1] * 6 + [0] * 7)
ROWS = list(FIXES.itertuples())
ONE = FIXES[FIXES["vehicle"] == "north"]


def iso(seconds):
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def table(**columns):
    """The fixes as CSV, with columns added, changed or, by None, left out."""
    usual = {"truck": FIXES["vehicle"], "time": FIXES["time_s"].map(iso)}
    usual |= {"lat": FIXES["lat"], "lon": FIXES["lon"]}
    kept = {name: cells for name, cells in (usual | columns).items() if cells is not None}
    return pd.DataFrame(kept).to_csv(index=False)


def in_minutes(degrees, letter):
    whole, seconds = divmod(round(3600 * degrees, 4), 3600)
    return f"{whole:.0f}° {seconds // 60:.0f}′ {seconds % 60:.4f}″ {letter}"


def esri(grid, **about):
    x, y = pyproj.Transformer.from_crs(4326, grid, always_xy=True).transform(FIXES.lon, FIXES.lat)
    features = [
        {
            "attributes": {"UnitName": row.vehicle, "FixTime": 1000 * row.time_s},
            "geometry": {"x": x[row.Index], "y": y[row.Index]},
        }
        for row in ROWS
    ]
    return json.dumps({"features": features, **about})


def workbook(*, titled):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Summary", "nothing here"])
    for number, (name, rows) in enumerate(FIXES.groupby("vehicle")):
        page = book.create_sheet(f"Page {number}" if titled else name)
        page.append(["Vehicle:", name] if titled else [])
        page.append([n.upper() if number else n for n in ("Date", "Time", "Lat", "Long")])
        for row in rows.itertuples():
            moment = datetime.fromtimestamp(row.time_s, UTC)
            page.append([moment.date(), moment.time(), row.lat, row.lon])
    book.save(saved)
    return saved.getvalue()


def kml(folder):
    folders = "".join(
        f"<Folder><name>{name}</name>{folder(list(rows.itertuples()))}</Folder>"
        for name, rows in FIXES.groupby("vehicle")
    )
    return f'<kml xmlns="urn:kml" xmlns:gx="urn:gx"><Document>{folders}</Document></kml>'


def kml_track(rows):
    whens = "".join(f"<when>{iso(row.time_s)}</when>" for row in rows)
    places = "".join(f"<gx:coord>{row.lon} {row.lat} 0</gx:coord>" for row in rows)
    line = "<LineString><coordinates>15,60 15.1,60</coordinates></LineString>"
    return (
        f"<Placemark><gx:Track>{whens}{places}</gx:Track></Placemark><Placemark>{line}</Placemark>"
    )


def kml_points(rows):
    return "".join(
        f"<Placemark><name>{row.Index}</name><TimeStamp><when>{iso(row.time_s)}</when></TimeStamp>"
        f"<Point><coordinates>{row.lon},{row.lat}</coordinates></Point></Placemark>"
        for row in rows
    )


def zipped(name, text):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(name, text)
    return saved.getvalue()


def owntracks(row):
    fields = {"tid": row.vehicle, "lat": row.lat, "lon": row.lon, "tst": int(row.time_s), "acc": 8}
    return json.dumps({"_type": "location", "created_at": int(row.time_s) + 9, **fields})


def spells(fixes, **names):
    """A line for each spell of work, the latest first. Each ends where the next begins."""
    lines = []
    for name, rows in fixes.groupby("vehicle"):
        places = [[row.lon, row.lat, 0, row.time_s] for row in rows.itertuples()]
        for state, part in (("TRANSIT", places[6:]), ("PLOW", places[:7])):
            own = dict.fromkeys(names.values(), name)
            lines.append(feature("LineString", part, id=len(lines), work_mode=state, **own))
    return json.dumps({"type": "FeatureCollection", "features": lines})


def telematics(*, beside):
    def entry(name, rows):
        rows = list(rows.itertuples())
        gps = [{"time": iso(r.time_s), "latitude": r.lat, "longitude": r.lon} for r in rows]
        blade = [{"name": "Front plow", "value": bool(row.working)} for row in rows]
        vehicle = {"id": name[1:], "ids": {"vin": name[::-1]}, "name": name}
        if beside:
            return vehicle | {
                "gps": gps,
                "aux2": [blade[n] | {"time": gps[n]["time"]} for n in (0, 6)],
            }
        return vehicle | {"gps": [fix | {"aux2": b} for fix, b in zip(gps, blade, strict=True)]}

    return json.dumps({"data": [entry(*each) for each in FIXES.groupby("vehicle")]})


TIMES, LATE = FIXES["time_s"].map(iso), (FIXES["time_s"] + 300 + 7 * FIXES.index).map(iso)
LAYOUTS = {
    "a batch's time": table(time=None, timestamp=iso(START_S), msg_time=TIMES),
    "two batches": table(time=None, datetime=[iso(START_S), iso(START_S + 600)] * 13, seen=TIMES),
    "an upload's time": table(time=None, received_timestamp=LATE, date=TIMES),
    "a later time with no telling name": table(timestamp=LATE),
    "a vehicle's column with no telling name": table(truck=None, colour="red", who=FIXES.vehicle),
    "a number for each row": table(truck=None, unit_id=FIXES.index, call_sign=FIXES.vehicle),
    "one name for all": table(truck=None, fleet="Roads", imei=FIXES.vehicle),
    "an empty name": table(truck=None, vehicle_name="", asset_alias=FIXES.vehicle),
    "times in two forms": table(time=[*TIMES[:13], *FIXES.time_s[13:]]),
    "spellings": table(truck=["NORTH", *FIXES.vehicle[1:]]),
    "prefixes": table(lat=None, lon=None, AVL_EVT_LAT=FIXES.lat, AVL_EVT_LON=FIXES.lon),
    "minutes and seconds": table(
        lat=[in_minutes(x, "N") for x in FIXES.lat], lon=[in_minutes(x, "E") for x in FIXES.lon]
    ),
    "esri": esri(3857, spatialReference={"wkid": "102100"}),
    "esri in a national grid": esri(3006, spatialReference={"wkt": pyproj.CRS(3006).to_wkt()}),
    "a sheet for each": workbook(titled=False),
    "a title for each": workbook(titled=True),
    "kml tracks": kml(kml_track),
    "kml points": kml(kml_points),
    "kmz": zipped("doc.kml", kml(kml_track)),
    "owntracks": "\n".join(
        [*map(owntracks, ROWS), owntracks(ROWS[0]).replace("location", "waypoint")]
    ),
    "owntracks rec": "\n".join(f"{iso(r.time_s)}\t*     \t{owntracks(r)}" for r in ROWS),
}
WITH_TOOLS = {
    "a line for each spell": spells(FIXES, key="other_truck"),
    "an input in each fix": telematics(beside=False),
    "an input beside the fixes": telematics(beside=True),
}


def assert_same(log, fixes=FIXES):
    found = log.to_frame()
    assert found["vehicle"].tolist() == fixes["vehicle"].tolist()
    numbers = ["time_s", "lat", "lon"]
    assert np.abs(found[numbers].to_numpy() - fixes[numbers].to_numpy()).max() < 1e-6


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_fixes(layout):
    log = read(LAYOUTS[layout])
    assert_same(log)
    assert (log.dropped, log.accounts[0].warnings) == ({}, [])


@pytest.mark.parametrize("layout", WITH_TOOLS)
def test_tools_are_found_in_nested_layouts(layout):
    log = read(WITH_TOOLS[layout])
    assert_same(log)
    assert log.working.tolist() == FIXES["working"].tolist()


def test_spells_of_one_unnamed_vehicle_are_one_vehicle():
    assert_same(read(spells(ONE)), ONE.assign(vehicle="7"))


def test_the_column_with_the_area_files_names_is_the_vehicles():
    text = table(truck_name=FIXES.vehicle, truck=None, unit_id=[11] * 13 + [12] * 13)
    assert read(text).names == ["north", "south"]
    assert read(text, vehicles={"11": "truck-1"}).names == ["11", "12"]


def sentence(text):
    return f"${text}*{reduce(xor, text.encode()):02X}"


def test_nmea_is_dated_past_midnight_and_checked():
    place = "6030.000,S,01515.000,W"
    lines = [
        sentence(f"GNGGA,235958,{place},1,08,0.9,5,M,,M,,"),
        sentence(f"GNRMC,235958,A,{place},5,90,140126,,,A"),
        sentence("GPGSV,1,1,00"),
        sentence(f"GNGGA,000003,{place},1,08,0.9,5,M,,M,,"),
        sentence(f"GNRMC,000008,V,{place},5,90,150126,,,N"),
        sentence(f"GNRMC,000013,A,{place},5,90,150126,,,A").replace("6030", "6130"),
        sentence(f"GNGGA,000018,{place},1,04,25,5,M,,M,,"),
    ]
    log = read("\r\n".join(lines), "Asia/Tokyo")
    assert (log.time_s - (START_S - 3 * 3600)).tolist() == [-2, 3]
    assert (set(log.lat), set(log.lon)) == ({-60.5}, {-15.25})
    assert log.dropped == {"marked as not valid": 2, "too inaccurate": 1}


@pytest.mark.parametrize(
    "place",
    [
        "5°3.6'S;7°30'W",
        "S 5 03 36;W 7 30 00",
        "-5:03:36;-7:30:00",
        "5º 3’ 36” S;7º 30’ 0” W",
        "5,06°S;−7,5",
    ],
)
def test_degrees_are_read_in_any_spelling(place):
    for text in (f"t;lat;lon\n{START_S};{place}", f"t|latlon\n{START_S}|{place}"):
        log = read(text)
        assert (log.lat[0], log.lon[0]) == pytest.approx((-5.06, -7.5))


@pytest.mark.parametrize(
    ("column", "good", "bad", "reason"),
    [
        ("valid", "true", "false", "marked as not valid"),
        ("GPS Status", "3D Fix", "No Fix", "marked as not valid"),
        ("outdated", "false", "true", "marked as not valid"),
        ("fix_quality", "2", "0", "marked as not valid"),
        ("horizontalAccuracy", "12", "900", "too inaccurate"),
        ("Accuracy (ft)", "100", "200", "too inaccurate"),
        ("HDOP", "0.8", "40", "too inaccurate"),
    ],
)
def test_fixes_that_the_log_doubts_are_left_out(column, good, bad, reason):
    log = read(table(**{column: [good] * 20 + [bad] * 6}))
    assert_same(log, FIXES[:20])
    assert log.dropped == {reason: 6}


def test_the_area_file_overrules_the_logs_doubts():
    text = table(valid="false", accuracy=65)
    assert len(read(text, columns={"valid": ""}, worst_accuracy_m=70)) == 26


def test_whole_minutes_keep_their_order_when_the_newest_is_first():
    header, *rows = table(time=(FIXES["time_s"] // 60 * 60).map(iso)).splitlines()
    log = read("\n".join([header, *rows[::-1]]))
    assert log.lon.tolist() == pytest.approx(FIXES["lon"].tolist(), abs=1e-9)
    assert log.time_s[:13].tolist() == ONE["time_s"].tolist()


def test_seconds_since_1970_may_be_local():
    text = table(time=(FIXES["time_s"] - 5 * 3600).astype(int))
    assert_same(read(text, "America/New_York", epoch_is_local=True))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(truck=None, lat=FIXES.lat + 0.01 * (FIXES.index > 12)), r"gps\.columns\.vehicle"),
        (table(time=[iso(START_S + 900 * (n // 7)) for n in range(26)]), r"gps\.columns\.time"),
        (table(truck=None, status=FIXES.vehicle, lat=60 + 0.01 * (FIXES.index > 12)), "several"),
        (table(valid="0"), r"every fix is marked as not valid; .* gps\.columns\.valid"),
        (table(accuracy=65), r"gps\.worst_accuracy_m"),
        (table(blade=["A", "B"] * 13), r"'blade' holds 'A', 'B'; .* gps\.working"),
        ("t,from_lat,from_lon,to_lat,to_lon\n1,2,3,4,5", r"any of 'from_lat', 'to_lat'"),
        ('{"error": {"code": 498, "message": "Invalid token"}}', "server's error: Invalid token"),
        (esri(3857, spatialReference={"wkid": 7}), "its grid: 'EPSG:7' is no known"),
        (sentence("GPGGA,000003,6030.0,N,01515.0,E,1,08,0.9,5,M,,M,,"), "gives the date"),
        (zipped("night.csv", table()), "unpack it"),
        (zipped("xl/workbook.xml", "<"), "a damaged Excel file"),
        ("<kml><Document>", "not valid KML"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_told_stops_with_the_cure(content, cause):
    with pytest.raises(InputError, match=rf"^7\.log: .*{cause}"):
        read(content)


def test_wild_fixes_are_not_taken_for_a_second_vehicle():
    fixes = drive(TOWN, [1, 2, 1, 2], kmh=18)
    fixes.loc[::7, "lat"] += np.random.default_rng(0).uniform(0.01, 0.2, len(fixes[::7]))
    assert len(read(fixes[["time_s", "lat", "lon"]].to_csv(index=False))) == len(fixes)


def test_the_account_tells_what_was_taken_for_what():
    times = ["2006-06-01 03:00:00", "soon", *TIMES[2:].str.replace("Z", "")]
    text = table(time=times, uploaded_time=LATE, blade=["down", "float"] * 13, driver="Kim")
    assert sentences(read(text, "Europe/Oslo").accounts) == [
        "7.log: read 25 of 26 points. Left out: 1 without a valid time.",
        "Columns: vehicle from 'truck'; time from 'time'; position from 'lat', 'lon'; "
        "tools from 'blade'.",
        "Not taken for the time of a fix: 'uploaded_time'.",
        "Times were taken to be in Europe/Oslo.",
        "In 'blade', 'float' counted as not clearing; if that is wrong, set gps.working.",
        "Columns not used: 'driver'.",
        "7.log: 1 of the points are dated years from the rest: 2006-06-01, against 2026-01-15. "
        "Check the unit's clock.",
    ]


def test_a_download_that_was_cut_short_is_a_warning():
    [account] = read(esri(4326, exceededTransferLimit=True)).accounts
    assert "the server cut it short" in account.warnings[0]


def test_a_folder_tells_of_every_file(tmp_path):
    for name, rows in FIXES.groupby("vehicle"):
        (tmp_path / name).mkdir()
        rows[["time_s", "lat", "lon"]][:6].to_csv(tmp_path / name / "2026-01-15.csv")
        rows[["time_s", "lat", "lon"]][6:].to_csv(tmp_path / f"{name}_20260115-0300.dat")
    (tmp_path / "rota.pdf").write_bytes(b"%PDF\x00\xff")
    log = read_log(tmp_path)
    assert_same(log)
    assert sentences(log.accounts)[-1].endswith("rota.pdf: not a text file")
    (tmp_path / "reset.csv").write_text("t,lat,lon\n2006-06-01 03:00,60,15")
    assert "dated years from the rest: 2006-06-01" in sentences(read_log(tmp_path).accounts)[-2]
