"""`snowcore serve` as a process of its own, with every outside address led to a local server."""

import os
import subprocess
import sys
from contextlib import suppress

import httpx

from snowcore.flows.home.service_info import ServiceInfo
from tests.flows.clients import BEARER, SECRETS
from tests.servers import wait_for


class Service:
    """Use it in a `with`. Keyword arguments are further environment variables."""

    def __init__(self, home, area_files, outside, **environment):
        self.home, self.area_files, self.outside = home, area_files, outside
        self.log = home.path.with_name("service.log")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        quick = {"SNOWCORE_SEARCH_S": "0.3", "SNOWCORE_REPLAN_S": "0.3"}
        self.environment = {**inherited, **outside.settings(), **SECRETS, **quick, **environment}

    def command(self, *words):
        """The words of a `snowcore` command on this home."""
        return [sys.executable, "-m", "snowcore.flows.cli", *words, "--home", self.home.path]

    def start(self):
        """Returns once events can be taken."""
        (self.home.path / "service.json").unlink(missing_ok=True)
        with self.log.open("ab") as log:
            words = self.command("serve", *self.area_files, "--port", "0")
            self.process = subprocess.Popen(words, env=self.environment, stdout=log, stderr=log)
        wait_for(lambda: self.process.poll() is not None or self.notice())
        assert self.process.poll() is None, self.log.read_text()
        self.http = httpx.Client(base_url=self.notice().url, timeout=240, trust_env=False)
        assert self.http.get("/healthz").status_code == 200

    def notice(self):
        with suppress(FileNotFoundError):
            return ServiceInfo.model_validate_json((self.home.path / "service.json").read_bytes())

    def prefect(self, path, body):
        """Post to the API of the service's Prefect server."""
        wait_for(lambda: self.http.get("/healthz").json()["planning"])
        notice = self.notice()
        auth = tuple(notice.prefect_api_auth_string.split(":"))
        answer = httpx.post(notice.prefect_api_url + path, json=body, auth=auth, timeout=240)
        return answer.raise_for_status()

    def post(self, **request):
        assert self.http.post("/events", json=request, headers=BEARER).status_code == 202

    def event(self, event_id):
        return self.http.get(f"/events/{event_id}", headers=BEARER).json()

    def finished(self, event_id):
        """The event, once it has finished."""
        wait_for(lambda: self.event(event_id).get("finished_at"), timeout_s=900)
        return self.event(event_id)

    def posted(self, text, path="/slack"):
        """The first chat message that holds a text, once there is one."""
        messages = lambda: (post.json()["text"] for post in self.outside.at(path))  # noqa: E731
        return wait_for(lambda: next((each for each in messages() if text in each), None))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.http.close()
