"""The supervisor's page, in Chromium against a real server."""

import socket
import threading
from urllib.parse import quote

import pytest
import uvicorn
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.web.app import web_app
from snowcore.storage.orders import standing_orders
from tests.flows.clients import BEARER
from tests.flows.live.conftest import MARKUP
from tests.report.conftest import PATIENCE_MS, browser  # noqa: F401
from tests.servers import wait_for
from tests.towns import lat_lon

DONE, WAITING = "14804a", "8d99a8"
PASSWORD = ("any", "api-t0ken")

_COLOURS_NEAR = """async (place) => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
  const at = liveMap.map.latLngToContainerPoint(place);
  const [map, canvas] = [byId("map"), liveMap.canvas].map((e) => e.getBoundingClientRect());
  const copy = new OffscreenCanvas(24, 24).getContext("2d");
  copy.drawImage(liveMap.canvas, canvas.x - map.x - at.x + 12, canvas.y - map.y - at.y + 12);
  const pixels = new DataView(copy.getImageData(0, 0, 24, 24).data.buffer);
  return Array.from({ length: 24 * 24 }, (_, n) => (pixels.getUint32(4 * n) >>> 8).toString(16));
}"""


@pytest.fixture
def page(night, browser):  # noqa: F811
    """On a phone. It may neither log an error nor ask anything of another host."""
    server = uvicorn.Server(uvicorn.Config(night.app, log_config=None, lifespan="off", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        host, trouble = f"127.0.0.1:{listener.getsockname()[1]}", []
        context = browser.new_context(viewport={"width": 390, "height": 800})
        try:
            context.set_default_timeout(PATIENCE_MS)
            context.on("request", lambda sent: host in sent.url or trouble.append(sent.url))
            context.on("console", lambda message: trouble.append(message.text))
            context.on("weberror", lambda failure: trouble.append(str(failure.error)))
            page = context.new_page()
            page.goto(f"http://{':'.join(PASSWORD)}@{host}/")
            yield page
        finally:
            context.close()
            server.should_exit = True
            thread.join()
    assert trouble == []


def shows(page, selector, text):
    expect(page.locator(selector)).to_contain_text(text, timeout=PATIENCE_MS)


def orders(night):
    return [(each.verb, each.subject) for each in standing_orders(night.home.database, "Testville")]


def test_the_page_follows_a_truck_and_its_buttons_give_orders(night, page):
    assert DONE not in page.evaluate(_COLOURS_NEAR, lat_lon(-300, 0))
    night.drive([4, 1, 2, 1, (0, 200), {"wait_s": 1000}])
    shows(page, "#progress", "37 %")
    shows(page, "#alerts", f"longer than planned, on {MARKUP}")
    shows(page, ".truck.troubled", "truck-1")
    assert DONE in page.evaluate(_COLOURS_NEAR, lat_lon(-300, 0))
    colours = page.evaluate(_COLOURS_NEAR, lat_lon(0, 450))
    assert (WAITING in colours, DONE in colours) == (True, False)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.get_by_role("button", name="Out of service").click()
    page.get_by_role("button", name="Yes").click()
    shows(page, "#sheet", "Taken.")
    assert orders(night) == [("down", "truck-1")]
    page.get_by_role("button", name="Dismiss").click()

    at = page.evaluate("(place) => liveMap.map.latLngToContainerPoint(place)", lat_lon(0, 450))
    page.locator("#map").click(position={"x": at["x"], "y": at["y"]})
    shows(page, "#sheet", MARKUP)
    page.get_by_role("button", name="Close this block").click()
    wait_for(lambda: len(orders(night)) == 2)
    shows(page, "#legend", "Closed")
    assert page.evaluate("liveMap.closed.map(liveMap.name)") == [MARKUP]


def test_a_browsers_password_alone_gives_no_order(night):
    order = {"area": "Testville", "kind": "replan", "down": "truck-2"}
    key = night.http.get("/areas/Testville/live", auth=PASSWORD).json()["key"]
    for refused in (
        {"auth": PASSWORD},
        {"auth": PASSWORD, "headers": {"X-Page-Key": "guess"}},
        {"headers": {"X-Page-Key": key}},
    ):
        assert night.http.post("/orders", json=order, **refused).status_code == 401
    assert orders(night) == []
    night.http.post("/orders", json=order, auth=PASSWORD, headers={"X-Page-Key": key})
    assert orders(night) == [("down", "truck-2")]


def test_the_page_leads_to_the_report_and_the_history_and_cannot_be_framed(night):
    answer = night.http.get("/", headers=BEARER)
    assert f'href="reports/{night.record.link}/report.html"' in answer.text
    assert 'href="history"' in answer.text
    assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
    assert night.http.get("/").status_code == 401


def test_an_area_with_no_plan_has_a_page_too_and_its_name_stays_text(night, tmp_path):
    other = night.town.write(tmp_path / "other", name=f"A/B {MARKUP}")
    dispatcher = Dispatcher(night.home, served_areas(night.home, [night.area_file, other]))
    http, name = TestClient(web_app(dispatcher, load_settings()), headers=BEARER), f"A/B {MARKUP}"
    for _ in ("before its map is read", "and after"):
        text = http.get("/", params={"area": name}).text
        assert ("No plan yet" in text, MARKUP in text) == (True, False)
        dispatcher.areas[name].refresh()
    assert http.get(f"/areas/{quote(name, safe='')}/progress").json()["vehicles"] == []
