import os

import psutil

from tests.flows.clients import slack
from tests.flows.service.running import Service
from tests.servers import LocalServer, wait_for


def test_events_wait_out_a_configured_servers_outage(shared_prefect, home, area_file):
    """They are accepted meanwhile, the outage is told, and no server of our own is started."""
    with LocalServer() as outside:
        outside.answer("/api/hello", 500)
        with Service(home, [area_file], outside, PREFECT_API_URL=f"{outside.url}/api") as service:
            service.post(id="patient", area="Testville")
            assert "status 500" in service.posted("cannot plan just now")
            assert "none can be planned" in wait_for(lambda: status_of(service))
            assert service.event("patient")["status"] == "queued"
        real = {name: os.environ[name] for name in ("PREFECT_API_URL", "PREFECT_API_AUTH_STRING")}
        with Service(home, [area_file], outside, **real) as service:
            assert service.finished("patient")["status"] == "done"
            assert psutil.Process(service.process.pid).children() == []


def status_of(service):
    text = service.http.post(**slack("status")).json()["text"]
    return None if "busy" in text else text
