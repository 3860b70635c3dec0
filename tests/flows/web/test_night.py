"""A night told in chat, on a false clock: its plans, its stale pages and its record."""

import html
import re
from datetime import datetime, timedelta
from urllib.parse import urljoin
from zoneinfo import ZoneInfo

import pytest

from snowcore.flows.common import clock
from snowcore.flows.pipeline.run import run_event
from snowcore.flows.web import chat
from snowcore.search.options import Search
from snowcore.storage.events import unfinished_events
from snowcore.storage.plans import current_plan
from tests.flows.cli.commands import refusal, snowcore
from tests.flows.clients import slack
from tests.towns import grid, rule

BERLIN = ZoneInfo("Europe/Berlin")
FOUR = datetime.now(BERLIN).replace(hour=4, minute=0, second=0, microsecond=0) - timedelta(days=2)
DAY = f"{FOUR:%a} {FOUR.day} {FOUR:%b}"


@pytest.fixture
def night(start, home, tmp_path, monkeypatch):
    """Say something so many minutes after 04:00, and make the plan that it asks for."""
    monkeypatch.setattr(chat, "ANSWER_WITHIN_S", 240)
    town = grid(3, 3, block_m=1000)
    town.nodes.update({n: (round(x, -3), round(y, -3)) for n, (x, y) in town.nodes.items()})
    town.ways[0][1]["name"] = "<i>Mill</i> Lane"
    area_file = town.write(
        tmp_path,
        timezone="Europe/Berlin",
        streets=[rule(deadline_h=3, salt_kg_per_km=100)],
        vehicles=[{"name": "truck", "count": 2, "depot": town.place(5)}],
    )
    client, now = start(), [FOUR]

    def say(minutes, text):
        now[0] = FOUR + timedelta(minutes=minutes)
        said = client.post(**slack(text)).json()["text"]
        for event in unfinished_events(home.database):
            assert run_event(home, area_file, event.id, Search(iterations=0)).status != "failed"
        return said

    say.client, say.area_file = client, area_file
    with clock.replaced(lambda: now[0].timestamp()):
        yield say


def link(home):
    return current_plan(home.database, "Testville").link


def notices(page):
    return re.findall(r'<div id="replaced".*?</div>', page)


def row(page, first_cell):
    rows = (" ".join(re.sub("<.*?>", " ", each).split()) for each in page.split("<tr>"))
    return next(each for each in map(html.unescape, rows) if each.startswith(first_cell))


def test_a_replaced_page_leads_to_the_current_one_served_and_on_disk(night, home):
    night(0, "plan 10-15cm")
    first = link(home)
    assert notices(night.client.get(f"/reports/{first}/report.html").text) == []
    assert f"since {DAY} 04:05" in night(10, "truck 2 has been down since 4:05, flat tyre")
    night(20, "truck 2 is back, at the depot")
    for name in ("report.html", "drivers/truck-1.html"):
        address, path = f"/reports/{first}/{name}", home.published / first / name
        for page in (night.client.get(address).text, path.read_text("utf-8")):
            (notice,) = notices(page)
            assert f"a newer plan was made {DAY} 04:20" in notice
            to = re.search('href="(.*?)"', notice)[1]
            assert urljoin(address, to) == f"/reports/{link(home)}/{name}"
        assert notices(night.client.get(f"/reports/{link(home)}/{name}").text) == []
    assert notices(night.client.get(f"/reports/{first}/").text)

    night(30, "storm over")
    assert "storm ended" in night.client.get(f"/reports/{first}/report.html").text


def test_a_later_storms_plan_does_not_replace_tonights(night, home):
    night(0, "plan 12cm")
    tonight = link(home)
    night(5, "plan 5cm tomorrow at 10pm")
    assert link(home) != tonight
    assert notices(night.client.get(f"/reports/{tonight}/report.html").text) == []


def test_the_record_says_what_was_cleared_and_on_whose_word(night, home, tmp_path):
    """The town has 12 km of streets, each with two lanes. The closure cuts 1 km more off."""
    assert "no record" in night(0, "record")
    assert "no history" in refusal("storm", night.area_file, "--home", tmp_path / "none")
    night(0, "close Column 3 until 11:00")
    night(0, "plan 12cm")
    night(1, "Row 3 is done")
    night(200, "storm over")
    address = re.search(r"/reports/\S+/storm.html", night(210, "status"))[0]
    page = night.client.get(address).text
    assert "Cleared: 18.0 km of 24.0 km of lanes. Not cleared: 6.0 km." in page
    assert "14.0 km of the cleared lanes are assumed" in page
    assert row(page, "Row 3").endswith(f"{DAY} 04:01 {DAY} 04:01, 4.0 km, reported")
    assert "Not cleared closed" in row(page, "Column 3")
    assert re.search(r"truck-\d, .* assumed", row(page, "<i>Mill</i> Lane"))
    assert "<i>Mill" not in page
    assert f"Missed : by {DAY} 07:00 Column 3" in page_words(page)
    assert re.search(r" 14\.0 km 16\.0 km .* 1\.4 tonnes 1\.6 tonnes", row(page, "All"))
    assert f"close Column 3 until {DAY} 11:00, from before the storm" in page
    assert "Row 3 is done — operator (U1) on Slack" in page

    rules = night.area_file.read_text("utf-8")
    night.area_file.write_text(rules.replace('"deadline_h" = 3', '"deadline_h" = 9'), "utf-8")
    out = tmp_path / "record.html"
    printed = snowcore("storm", night.area_file, "--out", out, "--home", home.path).stdout
    assert "Not cleared: 6.0 km." in printed
    assert '"deadline_h" = 3' in rules
    assert f"by {DAY} 07:00" in out.read_text("utf-8")
    assert row(out.read_text("utf-8"), "Row 3") == row(page, "Row 3")


def page_words(page):
    return " ".join(re.sub("<.*?>", " ", page).split())


def test_the_command_line_takes_the_words_of_chat(night, home):
    def say(*words):
        return snowcore("say", night.area_file, *words, "--home", home.path).stdout

    assert f"truck-2 is out of service, until {DAY} 06:00" in say("truck", 2, "down", "till", 6)
    assert "Out of service: truck-2." in say("status")
    assert "Taken back: down truck-2" in say("undo")
    assert "Out of service" not in say("is truck 2 down?")
    assert "say what is done" in refusal("say", night.area_file, "done")


def test_a_snowfall_file_is_queued_with_its_hours(night, home, tmp_path):
    lines = [f"{FOUR + timedelta(hours=hour):%Y-%m-%d %H:%M},{hour}" for hour in (1, 2)]
    (snow := tmp_path / "snow.csv").write_text("\n".join(["time,snow_cm", *lines]))
    event = ["event", night.area_file, "--snowfall", snow, "--home", home.path]
    assert "leave out --snow-cm" in refusal(*event, "--snow-cm", 3)
    assert f"falling from {DAY} 05:00 to {DAY} 07:00" in snowcore(*event).stderr
    assert unfinished_events(home.database)[0].facts.snowfall.hours_cm == (1, 2)
