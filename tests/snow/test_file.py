"""The snowfall file, as people save it."""

import json
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from snowcore.schemas.errors import InputError
from snowcore.snow.file import read_snowfall, read_with_account, snowfall_of

START = datetime(2026, 1, 20, 20, tzinfo=UTC)  # 22:00 in Helsinki
HOURS = ["2026-01-20T22:00+02:00", "2026-01-20T23:00+02:00", "2026-01-21T00:00+02:00"]
CM = (0.4, 1.27, 0)
PLACE = "latitude,longitude,utc_offset_seconds,timezone\n60.5,26.9,-18000,America/New_York\n\n"


def table(times=HOURS, amounts=CM, header="time,snow_cm", separator=","):
    rows = (f"{time}{separator}{cm}" for time, cm in zip(times, amounts, strict=True))
    return "\n".join([header, *rows, ""])


def at_hours(*hours):
    return [(START + timedelta(hours=hour)).isoformat() for hour in hours]


@pytest.fixture
def read(tmp_path):
    """The start, the hours and the account of a file with this content."""

    def read(content):
        path = tmp_path / "snow.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        snowfall, account = read_with_account(path, "Europe/Helsinki")
        return snowfall.starts_at, pytest.approx(snowfall.hours_cm), " ".join(account)

    return read


@pytest.mark.parametrize(
    "content",
    [
        table(),
        table().replace("\n", "\r\n").encode("utf-16"),
        table(amounts=["0,4", "1,27", "0"], header="Zeit;Neuschnee (cm)", separator=";"),
        table(amounts=['"0,4"', '"1,27"', "T"]),
        table(header="Time\tSnow in cm", separator="\t"),
        table(header="time snowCm", separator=" "),
        table(amounts=["0.4 cm", "0.5 in", "0cm"], header="time,snow"),
        table(header="time,snow\n,cm"),
        table(amounts=[4, 12.7, 0], header="time,new_snow_mm"),
        table(amounts=[0.4 / 2.54, 0.5, 0], header="time,Snowfall (inches)"),
        f"Snow forecast,by time\n\n{table()}Total,1.67\nSource: the yard\n",
        table(HOURS[::-1], CM[::-1]),
        table(HOURS + HOURS[:1], CM + CM[:1]),
        table(at_hours(-1, 0, 1, 2, 3), ["", *CM, "NaN"]),
        table(at_hours(1, 2, 3), header="period_end,snow_cm"),
        table(at_hours(0, 1, 2, 3), [0, 0.4, 1.67, 1.67], "time,cumulative_snow_cm"),
        table(at_hours(1, 2, 3), [0.4, 1.67, 1.67], "time,Snow total (cm)"),
        table(amounts=[f"30,{cm},9" for cm in CM], header="time,snow_depth_cm,snow_cm,total_snow"),
        table(["20.1.2026 22.00", "20.1.2026 23.00", "20.1.2026 24:00"]),
        table(["1/20/26 10:00 PM", "1/20/26 11:00 PM", "1/21/26 12:00 AM"]),
        table(["Tue 20 Jan 2026 22:00 EET", "2026-01-20 23:00 UTC+2", "2026-01-21"]),
        table(["2026-01-20,22", "2026-01-20,23", "2026-01-21,0"], header="date,hour,snow_cm"),
        table([f"2026-01-20 {h}:00" for h in (20, 21, 22)], header="time (UTC),snow_cm"),
        table([46042.916667, 46042.958333, 46043]),
        table([int(START.timestamp()) + 3600 * hour for hour in range(3)]),
        json.dumps([{"time": time, "snow_cm": cm} for time, cm in zip(HOURS, CM, strict=True)]),
    ],
)
def test_every_spelling_of_one_storm_reads_alike(read, content):
    assert read(content)[:2] == (START, CM)


def test_open_meteo_s_amounts_are_for_the_hour_before_and_in_its_own_offset(read, tmp_path):
    times = [f"2026-01-20T{hour}:00" for hour in (16, 17, 18)]
    hourly = table(times, [f"{cm},0.3" for cm in CM], "time,snowfall (cm),snow_depth (m)")
    days = "".join(f"2026-01-2{day},9\n" for day in range(7))
    export = f"{PLACE}{hourly}\ntime,snowfall_sum (cm)\n{days}"
    reply = {"utc_offset_seconds": -18000, "hourly_units": {"snowfall": "inch"}}
    reply["hourly"] = {"time": times, "snowfall": [cm / 2.54 for cm in CM]}
    book = openpyxl.Workbook()
    for line in export.splitlines():
        book.active.append(
            [datetime.fromisoformat(c) if c in times else c for c in line.split(",")]
        )
    book.save(tmp_path / "book.xlsx")
    workbook = (tmp_path / "book.xlsx").read_bytes()
    for content in (export, export.upper(), json.dumps(reply), workbook):
        start, hours_cm, account = read(content)
        assert (start, hours_cm) == (START, CM)
        assert "ends at each time, as Open-Meteo gives it" in account


@pytest.mark.parametrize(
    ("hours", "amounts", "header", "hours_cm"),
    [
        ((0, 3), (3, 6), "snow_cm", [1] * 3 + [2] * 3),
        ((0, 1, 2, 8, 14), (1, 2, 6, 0, 12), "snow_cm", [1, 2] + [1] * 6 + [0] * 6 + [2] * 6),
        ((0,), (6,), "snow_6h_cm", [1] * 6),
        ((0, 3), (2, 1), "snow (cm/h)", [2] * 3 + [1] * 3),
        ((0, 1, 5, 6), (1, 0, 0, 2), "snow_cm", [1, 0, 0, 0, 0, 0, 2]),
        ((0, 1, 5), (0, 1, 3), "total_snow_cm", [1] + [0.5] * 4),
    ],
)
def test_longer_steps_are_spread_over_their_hours(read, hours, amounts, header, hours_cm):
    assert read(table(at_hours(*hours), amounts, f"time,{header}"))[:2] == (START, hours_cm)


def test_local_times_keep_their_order_when_the_clocks_change(read):
    autumn = [f"2026-10-25 0{hour}:00" for hour in (2, 3, 3, 4)]
    for order in (1, -1):
        start, hours_cm, _ = read(table(autumn[::order], [1, 2, 3, 4][::order]))
        assert (start, hours_cm) == (datetime(2026, 10, 24, 23, tzinfo=UTC), [1, 2, 3, 4])
    assert read(table([f"2026-03-29 0{hour}:00" for hour in (1, 2, 4)]))[1] == CM
    six_hourly = table([f"2026-03-29 {hour}:00" for hour in (0, 6, 12)], [5, 12, 6])
    assert read(six_hourly)[1] == [1] * 5 + [2] * 6 + [1] * 6


def test_the_day_is_the_number_that_moves_on_at_midnight(read):
    assert read(table(["02/03/2026 23:00", "03/03/2026 00:00"], [1, 2]))[0].month == 3
    assert read(table(["02/03/2026 23:00", "02/04/2026 00:00"], [1, 2]))[0].month == 2


def test_the_account_says_what_was_understood_and_what_was_left_out(read):
    times = [f"2026-01-20 {hour}:00" for hour in (10, 11, 11, 15, 16)]
    account = read(table(times, [1, 0, 0, 0, ""], "When,Snow (in)") + "Total,1\n")[2]
    assert "2.5 cm in 6 h from 2026-01-20 10:00+02:00, read from 5 rows of snow.csv" in account
    assert "'When' as the time, in Europe/Helsinki, and 'Snow (in)', in inches" in account
    for remark in ("1 repeated row", "4 h before line 5", "7 had no time", "6 had no amount"):
        assert remark in account
    assert "running totals" in read(table(at_hours(*range(6)), range(6)))[2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table(header="time,snow_depth_cm"), "line 1: 'snow_depth_cm' is the depth on the ground"),
        (table(header="time,snowfall_water_equivalent (mm)"), "line 1: .* is water"),
        (table(header="time,snow_mm"), "line 2: snow in mm is often the water"),
        (table(header="time,precipitation_mm"), "no columns of times and of snowfall"),
        (table(header="time,snow"), "line 2: 'snow' has no unit"),
        (table(header="time,snow_a_cm,snow_b_cm"), "may each be the snowfall"),
        (table(header="time,total_snow_cm"), "line 4: the running total falls"),
        (table(header="time,snow_24h_cm"), "column is for 24 h"),
        (table(amounts=[1, 2, 3], header="time,snow_accumulation_cm"), "or a running total"),
        (table(amounts=[1, "", 2], times=at_hours(0, 1, 2)), "line 4: no amount is given between"),
        (table(at_hours(0, 1, 4)), "line 4: no amount is given between"),
        (table(at_hours(0, 24, 48)), "line 3: no amount is given between"),
        (table(at_hours(0, 0.25, 0.5)), "line 3: .* 15 minutes after"),
        (table(at_hours(0, 1, 1)), "line 4: .* has another amount at line 3"),
        (table(amounts=[1, -9999, 2]), "line 3: the snow must be 0 or more"),
        (table(amounts=[1, 999, 2]), "line 3: 999 cm in an hour is past the limit"),
        (table(amounts=[1, "1-2", 2]), "line 3: '1-2' is not an amount"),
        (table(amounts=[1, "1,5", 2]), "line 3: there are more cells than headings"),
        (table(amounts=[1, "2 in", 2]), "line 3: '2 in' is not in cm"),
        (table(["18:00", "19:00", "20:00"]), "line 2: '18:00' is not a date and time"),
        (table([*HOURS[:2], "soon"]), "line 4: 'soon' is not a date and time"),
        (table(["2026-01-20"], [9]), "line 2: .* has no time of day"),
        (table(["2026-01-20 10:00 CST"], [9]), "line 2: .* is not a date and time"),
        (table(["02/03/2026 10:00"], [9]), "line 2: .* the day may come first or second"),
        (table(["2026-03-29 03:00"], [9]), "line 2: the clocks of Europe/Helsinki skip"),
        (table(at_hours(*range(169)), [0.1] * 169), "past the limit of seven days"),
        (table(at_hours(*range(9000)), [0.1] * 9000), "past the limit of seven days"),
        ('[{"hourly": {}}, {"hourly": {}}]', "holds 2 places"),
        (b"PK\x03\x04 cut short", "cannot be read as an Excel workbook"),
    ],
    ids=lambda each: repr(each[-30:]),
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=f"snow.csv: .*{message}"):
        read(content)


def test_seven_days_are_read(tmp_path):
    (tmp_path / "week.csv").write_text(table(at_hours(*range(168)), [0.5] * 168))
    assert read_snowfall(tmp_path / "week.csv").total_cm == 84


def test_rows_from_a_program_are_held_to_the_same_rules():
    later = START + timedelta(hours=3)
    snowfall = snowfall_of([(later, 6), (START, 3)], "the event")
    assert (snowfall.starts_at, snowfall.hours_cm) == (START, (1, 1, 1, 2, 2, 2))
    for rows in ([], [(START, float("nan"))], [(START, float("inf"))], [(datetime(2026, 1, 1), 1)]):
        with pytest.raises(InputError, match=r"^the event: "):
            snowfall_of(rows, "the event")
