"""The residents' page and its GeoJSON."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from snowcore.flows.live.public import PublicFiles
from tests.flows.web.cabs import ploughing, serving
from tests.gps.drives import START_S
from tests.report.conftest import browser  # noqa: F401
from tests.report.plans import MARKUP

PAGE, GEOJSON = "/public/testville/", "/public/testville/streets.geojson"


@pytest.fixture
def service(outside, home, tmp_path):
    """At 03:00, truck-1 clears Mühlweg and one side of South Street. truck-2 is not heard from."""
    with serving(home, tmp_path, residents={"lag_min": 20, "notice": MARKUP}) as service:
        routes = ploughing(1, 2, 5, 2, 3, 6), ploughing(1, 4, 1, vehicle="truck-2")
        service.store(*routes, unserved=[{"nodes": [4, 5, 6], "reason": "closed"}])
        fixes = service.fixes(1, 2, 5, 2, (330, 0))
        service.now_s = fixes[-1][0]
        service.client.post(f"{service.cabs['truck-1']}positions", json={"fixes": fixes})
        yield service


def streets(service):
    features = service.client.get(GEOJSON).json()["features"]
    return {each["properties"]["street"]: each["properties"] for each in reversed(features)}


def test_a_street_shows_as_cleared_only_on_evidence_and_after_the_lag(service):
    service.now_s = START_S + 19 * 60
    assert streets(service)["Mühlweg"]["state"] == "waiting"
    service.now_s = START_S + 25 * 60
    shown = streets(service)
    assert shown["Mühlweg"] == {
        **{"street": "Mühlweg", "priority": 2, "state": "cleared"},
        **{"cleared_at": "2026-01-15T03:00:00+00:00", "due_from": None, "due_until": None},
    }
    assert shown["West Street"]["state"] == "unconfirmed"
    assert shown["West Street"]["cleared_at"] is None
    assert shown["North Street"]["state"] == "unplanned"
    assert shown["South Street"]["state"] == "partly"
    assert shown[MARKUP]["due_from"] == "2026-01-15T03:00:00+00:00"
    assert shown[MARKUP]["due_until"] == "2026-01-15T04:00:00+00:00"
    assert not any("truck" in service.client.get(path).text for path in (PAGE, GEOJSON))
    service.now_s = START_S + 7 * 24 * 3600
    assert {each["state"] for each in streets(service).values()} == {"unplanned"}


def test_a_crowd_gets_one_file_which_also_outlasts_a_restart(service, monkeypatch):
    made, make = [], PublicFiles._make
    monkeypatch.setattr(PublicFiles, "_make", lambda *given: made.append(1) or make(*given))
    with ThreadPoolExecutor(8) as crowd:
        answers = list(crowd.map(service.client.get, [PAGE] * 40))
    (tag,) = {answer.headers["etag"] for answer in answers}
    assert made == [1]
    assert answers[0].headers["cache-control"].startswith("public")
    assert service.client.get(PAGE, headers={"If-None-Match": tag}).status_code == 304
    kept = PublicFiles(service.dispatcher, service.served, str).files["index.html"]
    assert kept.plain == answers[0].content


def test_there_is_no_page_unless_the_area_asks_for_one(client):
    assert [client.get(path).status_code for path in (PAGE, GEOJSON)] == [404, 404]


def test_a_resident_finds_their_street_by_its_address(service, browser):  # noqa: F811
    service.now_s = START_S + 25 * 60
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda sent: sent.url.startswith(service.url) or trouble.append(sent.url))
    page.goto(service.url + PAGE)
    page.fill("#find", "muhlweg 12a")
    found = ["Mühlweg", "Priority 2", "Cleared. Last pass at about 03:00."]
    assert page.inner_text("#found").splitlines() == found
    page.reload()
    assert page.inner_text("#found").splitlines() == found
    page.fill("#find", "injected")
    assert page.inner_text("#found b") == page.inner_text("#notice") == MARKUP
    assert "Not cleared yet. Due by about 04:00." in page.inner_text("#found")
    assert "03:05" in page.inner_text("#as-of")
    assert trouble == []
    page.close()
