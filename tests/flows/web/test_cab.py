"""The cab's link, and its page on a phone whose position and signal the test sets."""

import pytest
from playwright.sync_api import expect

from snowcore.flows.live.state import live_of
from snowcore.schemas.request import EventRequest
from snowcore.storage.orders import standing_orders
from tests.flows.cli.commands import snowcore
from tests.flows.web.cabs import ploughing, serving
from tests.report.conftest import PATIENCE_MS, browser  # noqa: F401
from tests.report.plans import MARKUP

LISTENING = """
window.spoken = [];
speechSynthesis.speak = ({ text }) => spoken.push(text);
if (navigator.wakeLock) navigator.wakeLock.request = async (kind) => (window.awake = kind);
"""


@pytest.fixture
def service(outside, home, tmp_path):
    with serving(home, tmp_path) as service:
        service.store(ploughing(1, 2, 5, 6, 3, 2, 1), ploughing(1, 4, 1, vehicle="truck-2"))
        yield service


class Phone:
    def __init__(self, context, service):
        self.context, self.service = context, service
        context.add_init_script(LISTENING)
        context.clock.set_fixed_time(service.now_s)
        self.page = context.new_page()
        self.page.goto(service.cabs["truck-1"])
        self.page.click("#drive")
        self.shows("#street", "South Street")

    def drive(self, *path):
        for time_s, lat, lon, accuracy_m in self.service.fixes(*path):
            self.service.now_s = time_s
            self.context.clock.set_fixed_time(time_s)
            self.context.set_geolocation(
                {"latitude": lat, "longitude": lon, "accuracy": accuracy_m}
            )
            self.until(f"cab.fix?.lat === {lat}")
        self.service.now_s += 5

    def until(self, condition):
        self.page.wait_for_function(f"() => {condition}", polling=10)

    def exchange(self):
        self.until("!cab.isBusy")
        self.page.evaluate("() => cab.exchange()")

    def shows(self, part, text):
        expect(self.page.locator(part)).to_contain_text(text, timeout=PATIENCE_MS / 4)

    @property
    def spoken(self):
        return self.page.evaluate("() => spoken")


@pytest.fixture
def phone(browser, service):  # noqa: F811
    context = browser.new_context(
        permissions=["geolocation"], viewport={"width": 390, "height": 800}
    )
    context.set_default_timeout(PATIENCE_MS / 4)
    trouble = []
    context.on("weberror", lambda failure: trouble.append(str(failure.error)))
    context.on("request", lambda sent: sent.url.startswith(service.url) or trouble.append(sent.url))
    yield Phone(context, service)
    context.close()
    assert trouble == []


def test_the_page_guides_speaks_and_reports_also_through_a_loss_of_signal(phone, service):
    phone.drive(1, (170, 0))
    phone.shows("#next", "Turn left")
    phone.shows("#street", "Mühlweg")
    phone.shows("#blade", "Blade down")
    assert any(said.endswith("metres: Turn left, Mühlweg.") for said in phone.spoken)
    assert phone.spoken.count("Turn left, Mühlweg.") == 1
    assert phone.page.evaluate("() => awake") == "screen"
    phone.exchange()
    heard_s = service.view.vehicles["truck-1"].seen_s

    phone.page.evaluate("() => navigator.serviceWorker.ready")
    phone.context.set_offline(True)
    phone.drive((190, 0), 2, (200, 150))
    assert phone.page.evaluate("() => cab.map.heading") == pytest.approx(0, abs=0.01)
    phone.page.reload()
    phone.page.click("#drive")
    phone.drive((200, 170), 5, (300, 200))
    phone.shows("#street", MARKUP)
    phone.shows("#status", "No signal")
    assert phone.page.locator("#injected").count() == 0
    assert service.view.vehicles["truck-1"].seen_s == heard_s

    phone.context.set_offline(False)
    phone.until("cab.link.kept.fixes.length === 0")
    assert service.view.ploughed_km == pytest.approx(0.5, abs=0.05)


def test_a_blocked_street_is_put_to_the_supervisor_and_a_new_route_is_announced(phone, service):
    phone.drive(1, (120, 0))
    phone.page.click("#blocked")
    phone.page.click("#choices button:has-text('Mühlweg')")
    phone.shows("#blade", "Going round")
    phone.until("cab.link.kept.blocked.length === 0")
    alerts = live_of(service.dispatcher).alerts["Testville"].standing(service.view)
    (alert,) = (each for each in alerts if "truck-1 reports" in each.text)
    assert standing_orders(service.dispatcher.home.database, "Testville") == []
    service.dispatcher.submit(EventRequest(area="Testville", kind="replan", **alert.offer), "api")
    (order,) = standing_orders(service.dispatcher.home.database, "Testville")
    assert (order.verb, order.subject[:7]) == ("close", "Mühlweg")

    service.store(ploughing(1, 2, 3, 6, 5, 4, 1))
    phone.exchange()
    phone.shows("#news", "New route")
    assert any(said.startswith("New route") for said in phone.spoken)
    phone.drive((130, 0), (300, 0))
    phone.shows("#blade", "Blade down")
    phone.shows("#next", "100 m")


def test_a_withdrawn_link_wipes_the_phone_and_leaves_the_others(phone, service, home):
    old = service.cabs
    arguments = ("cab", service.served.path, "--home", home.path)
    new = snowcore(*arguments, "--withdraw", "Truck 1").stdout.split()[1]
    phone.exchange()
    phone.shows("#say", "withdrawn")
    assert phone.page.evaluate("async () => [localStorage.length, await caches.keys()]") == [0, []]
    statuses = [service.client.get(url).status_code for url in (*old.values(), new)]
    assert statuses == [401, 200, 200]
    assert service.client.post(f"{old['truck-1']}positions", json={}).status_code == 401
    assert old["truck-2"].endswith(snowcore(*arguments).stdout.split()[3])


def test_a_link_gives_one_vehicle_and_only_while_its_storm_lasts(service):
    link = service.cabs["truck-2"]
    route = service.client.get(f"{link}route")
    assert {line["street"] for line in route.json()["lines"]} == {"West Street"}
    assert "truck-1" not in route.text
    fixes = service.fixes(1, 4, 1, {"wait_s": 60})
    service.now_s = fixes[-1][0]
    assert service.client.post(f"{link}positions", json={"fixes": fixes}).is_success
    seen = {name: state.seen_s for name, state in service.view.vehicles.items()}
    assert seen == {"truck-1": None, "truck-2": service.now_s}
    service.now_s += 7 * 24 * 3600
    assert service.client.get(f"{link}route").json() == {"plan": None, "lines": []}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'{"fixes": [[1, 91, 0, 5]]}', "fixes.0.1"),
        (b"{", "the report"),
        (b'{"blocked": 1}', "blocked"),
    ],
)
def test_a_bad_report_is_refused_with_its_place(service, body, words):
    answer = service.client.post(f"{service.cabs['truck-1']}positions", content=body)
    assert (answer.status_code, answer.json()["detail"].partition(":")[0]) == (422, words)
