"""The live demo's night, against the web app and the pipeline, in a tiny town."""

import re
import threading

from snowcore.flows.cli import demo_live
from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.home.service_info import ServiceInfo, only_service, write_service_info
from snowcore.flows.pipeline.run import run_event
from snowcore.search.options import Search
from snowcore.storage.events import recent_events
from tests.flows.web.cabs import TOWN, serving
from tests.towns import rule


def test_a_truck_breaks_down_and_the_other_clears_the_town(
    outside, home, tmp_path, monkeypatch, capsys
):
    for name, value in {"TICK_S": 0.01, "BREAKS_AFTER_S": 60, "FASTEST": 10**6}.items():
        monkeypatch.setattr(demo_live, name, value)
    vehicles = [{"name": "truck", "count": 2, "depot": TOWN.place(1)}]
    keys = {"streets": [rule(max_cm=8)], "vehicles": vehicles, "residents": {"lag_min": 0}}
    with serving(home, tmp_path, **keys) as service, only_service(home):
        write_service_info(home, ServiceInfo(url=service.url, areas=["Testville"]))
        token = load_settings().api_token.get_secret_value()
        night = demo_live.Night(home, service.served.area, token, speed=5000)
        playing = threading.Thread(target=night.play, daemon=True)
        with clock.replaced(night.clock):
            playing.start()
            while playing.is_alive():
                playing.join(1)
                for event in recent_events(home.database, "Testville", limit=1):
                    if event.status == "queued":
                        run_event(home, service.served.path, event.id, Search(iterations=100))
            said = capsys.readouterr()
            links = re.findall(r"http://\S+", said.out)[-3:]
            assert [service.client.get(link).status_code for link in links] == [200] * 3
            streets = service.client.get(f"{links[2]}streets.geojson").json()["features"]
            plan = service.view.plan
    broken = re.search(r"(\S+) breaks down", said.err)[1]
    assert plan.resumed.progress.source == "gps"
    assert {route.vehicle for route in plan.routes if route.steps} == {"truck-1", "truck-2"} - {
        broken
    }
    assert {street["properties"]["state"] for street in streets} == {"cleared"}
