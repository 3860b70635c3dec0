"""The whole service, on its own Prefect server. The last two tests stop it."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from uuid import uuid4

import psutil
import pytest

from snowcore.flows.home import Home
from snowcore.storage.events import recent_events
from snowcore.storage.plans import current_plan, recent_plans
from tests.flows.clients import BEARER, SECRETS, slack
from tests.flows.service.running import Service
from tests.servers import LocalServer, open_meteo_reply, wait_for
from tests.towns import grid

NAMES = ["Chatham", "Signal Hill", "Killarney"]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder, town = tmp_path_factory.mktemp("service"), grid(3, 3, block_m=900)
    trucks = [{"name": "truck", "count": 2, "depot": town.place(1)}]
    files = [town.write(folder / name, name=name, vehicles=trucks) for name in NAMES]
    files.append(town.write(folder / "Weatherby", name="Weatherby", vehicles=trucks, forecast={}))
    with LocalServer() as outside:
        outside.answer("/open-meteo", open_meteo_reply(datetime.now(UTC), [0, 0, 0, 4, 5]))
        with Service(Home(folder / "home"), files, outside) as service:
            yield service


def test_a_storm_and_a_breakdown_by_chat(service):
    """Each result is posted with a link that opens, and the re-plan leaves the truck out."""
    reply_to = f"{service.outside.url}/reply"
    service.http.post(**slack("plan Chatham 12cm", response_url=f"{reply_to}/1"))
    (asked,) = wait_for(lambda: recent_events(service.home.database, "Chatham"))
    link = service.finished(asked.id)["report_url"]
    assert link in service.posted("Report", "/reply/1")
    assert "Chatham" in service.http.get(link).text

    service.http.post(**slack("down truck-2 in Chatham", response_url=f"{reply_to}/2"))
    service.posted("Report", "/reply/2")
    current = current_plan(service.home.database, "Chatham")
    plan = service.http.get(f"/plans/{current.plan_id}", headers=BEARER).json()
    assert [route["vehicle"] for route in plan["routes"] if route["steps"]] == ["truck-1"]
    assert (plan["snow_cm"], plan["resumed"]["progress"]["source"]) == (12, "clock")


def test_the_forecast_raises_its_event(service):
    """Through a deployment that has a schedule."""
    (event,) = wait_for(lambda: recent_events(service.home.database, "Weatherby"))
    assert (event.snow_cm, service.finished(event.id)["status"]) == (9, "done")
    deployments = service.prefect("/deployments/filter", {}).json()
    timed = [(d["name"], s["schedule"]["interval"]) for d in deployments for s in d["schedules"]]
    assert timed == [("weatherby", 3600)]


def test_a_prefect_event_makes_a_plan(service):
    """Its payload is the request, and its id names the event."""
    event = {
        "id": str(uuid4()),
        "occurred": datetime.now(UTC).isoformat(),
        "event": "snowcore.snowfall",
        "resource": {"prefect.resource.id": "snowcore.area.signal-hill"},
        "payload": {"snow_cm": 7, "asked_by": '<the> "gauge"'},
    }
    service.prefect("/events", [event])
    done = service.finished(f"prefect-{event['id']}")
    assert (done["status"], done["area"], done["snow_cm"]) == ("done", "Signal Hill", 7)
    assert done["asked_by"] == event["payload"]["asked_by"]


def test_the_command_line_hands_in_an_event(service):
    """With `--wait` it prints the report's address."""
    area_file = service.area_files[NAMES.index("Chatham")]
    words = service.command("event", area_file, "--snow-cm", "4", "--id", "by-hand", "--wait")
    printed = subprocess.run(words, env=service.environment, capture_output=True, text=True)
    assert printed.stdout.split() == ["by-hand", service.event("by-hand")["report_url"]]


def test_of_a_burst_none_is_lost_and_the_last_is_current(service):
    """Those that a later one replaces are skipped."""
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: service.post(id=f"burst-{n}", area="Signal Hill"), range(30)))
    service.post(id="last", area="Signal Hill", snow_cm=31)
    assert service.finished("last")["status"] == "done"
    events = recent_events(service.home.database, "Signal Hill", source="api", limit=99)
    assert len(events) == 31
    assert {event.status for event in events} == {"done", "skipped"}
    assert current_plan(service.home.database, "Signal Hill").snow_cm == 31


def test_a_failed_run_is_announced_and_the_next_one_works(service):
    """The next one meets a chat outage, and is planned all the same."""
    map_file = service.area_files[NAMES.index("Chatham")].with_suffix(".osm")
    map_file.rename(map_file.with_suffix(".away"))
    service.post(id="no-map", area="Chatham")
    assert "there is no file" in service.finished("no-map")["message"]
    assert "there is no file" in service.posted("Chatham: planning failed")
    map_file.with_suffix(".away").rename(map_file)
    service.outside.answer("/slack", 500)
    service.post(id="no-chat", area="Chatham")
    assert service.finished("no-chat")["status"] == "done"
    wait_for(lambda: "not delivered" in service.log.read_text())
    service.outside.answer("/slack", b"ok")


def test_a_second_service_on_the_home_is_refused(service):
    """With a cause, and the status of bad input."""
    words = service.command("serve", service.area_files[0], "--port", "0")
    ended = subprocess.run(words, env=service.environment, capture_output=True, text=True)
    assert ended.returncode == 2
    assert "another `snowcore serve`" in ended.stderr


def test_a_dead_prefect_server_is_replaced(service):
    """The outage and its end are announced, and the event that met it is planned."""
    (server,) = psutil.Process(service.process.pid).children()
    server.kill()
    service.post(id="no-prefect", area="Chatham")
    assert service.finished("no-prefect")["status"] == "done"
    assert "Prefect" in service.posted("cannot plan just now")
    assert service.posted("planning again")


def test_a_killed_service_leaves_no_process_and_finishes_its_event_once(service):
    """The run is killed while it waits for its area, and Prefect later shows it as crashed."""

    def runs():
        named = {"flow_runs": {"name": {"any_": ["event cut-off"]}}}
        return sorted(r["state_type"] for r in service.prefect("/flow_runs/filter", named).json())

    with service.home.area_lock("Killarney"):
        service.post(id="cut-off", area="Killarney", snow_cm=5)
        wait_for(lambda: runs() == ["RUNNING"])
        children = psutil.Process(service.process.pid).children(recursive=True)
        service.process.kill()
        service.process.wait()
    assert children
    wait_for(lambda: not any(map(is_alive, children)))
    service.start()
    service.post(id="cut-off", area="Killarney", snow_cm=5)
    assert service.finished("cut-off")["status"] == "done"
    assert len(recent_plans(service.home.database, "Killarney")) == 1
    wait_for(lambda: runs() == ["COMPLETED", "CRASHED"])


def test_no_secret_is_written_anywhere_and_sigterm_is_a_clean_stop(service):
    """Not in the log, a report, or Prefect's parameters and logs."""
    written = [service.prefect(f"/{kind}/filter", {}).json() for kind in ("flow_runs", "logs")]
    service.process.terminate()
    assert service.process.wait() == 0
    files = [service.log, *service.home.published.rglob("*.html")]
    text = json.dumps(written) + "".join(path.read_text("utf-8") for path in files)
    for secret in (
        *SECRETS.values(),
        service.outside.url,
        service.notice().prefect_api_auth_string,
    ):
        assert secret not in text


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
