"""Time the service as its clients see it: a plan, a re-plan, chat, a burst, and a restart.

    python ops/benchmarks/service.py DATA [--town herrenberg] [--seconds 10]

`DATA/towns/` holds the town's area file. The service gets a new home, and no settings of yours.
"""

import argparse
import os
import secrets
import socket
import subprocess
import sys
import time
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import httpx

BURST = 200
SENDERS = 20
PATIENCE_S = 600

Row = tuple[str, str]


class Service:
    """`snowcore serve` for one area, and a client of it."""

    def __init__(self, area_file: Path, home: str, search_s: float) -> None:
        self.area = tomllib.loads(area_file.read_text("utf-8"))["name"]
        self.token = secrets.token_hex(16)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self._words = ["serve", str(area_file), "--home", home, "--port", str(port)]
        self._environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith(("SNOWCORE_", "PREFECT_"))},
            "SNOWCORE_API_TOKEN": self.token,
            "SNOWCORE_MATTERMOST_TOKEN": self.token,
            "SNOWCORE_TRACKER_TOKEN": self.token,
            "SNOWCORE_SEARCH_S": str(search_s),
        }
        bearer = {"Authorization": f"Bearer {self.token}"}
        url = f"http://127.0.0.1:{port}"
        self.http = httpx.Client(base_url=url, headers=bearer, timeout=60, trust_env=False)

    def start(self) -> None:
        """Returns once events can be taken."""
        command = [sys.executable, "-m", "snowcore.flows.cli", *self._words]
        self.process = subprocess.Popen(command, env=self._environment)
        self.wait("/healthz", bool)

    def wait(self, path: str, is_ready: Callable[[Any], Any]) -> Any:
        """The route's answer, once it is the one awaited."""
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline and self.process.poll() is None:
            with suppress(httpx.ConnectError):
                if is_ready(answer := self.http.get(path).raise_for_status().json()):
                    return answer
            time.sleep(0.25)
        sys.exit(f"{path} never gave the answer awaited")

    def post(self, **keys: Any) -> str:
        """Hand in an event, and return its id."""
        answer = self.http.post("/events", json={"area": self.area, **keys})
        return answer.raise_for_status().json()["id"]

    def plan_of(self, event_id: str) -> Any:
        """The event's plan, once its report can be read."""
        event = self.wait(f"/events/{event_id}", lambda event: event["finished_at"])
        if event["status"] != "done":
            sys.exit(f"event {event_id}: {event['message']}")
        self.http.get(event["report_url"]).raise_for_status()
        return self.http.get(f"/plans/{event['plan_id']}").json()

    def chat_s(self) -> float:
        """How long `status` takes to be answered."""
        form = {"token": self.token, "text": "status"}
        return timed(lambda: self.http.post("/chat/mattermost", data=form).raise_for_status())


def timed(work: Callable[[], object]) -> float:
    """The seconds that some work takes."""
    began = time.monotonic()
    work()
    return time.monotonic() - began


def plans(service: Service, search_s: float) -> Iterator[Row]:
    """The first plan loads the kernels. The last began a while ago, so it is partly done."""
    first_s = timed(lambda: service.plan_of(service.post(snow_cm=12)))
    yield f"First event to report, with {search_s:g} s of search", f"{first_s:.1f} s"
    began = (datetime.now(UTC) - timedelta(minutes=45)).isoformat()
    later_s = timed(lambda: service.plan_of(service.post(id="storm", snow_cm=12, starts_at=began)))
    yield "A later event to report", f"{later_s:.1f} s"
    broken = service.plan_of("storm")["routes"][0]["vehicle"]
    replan_s = timed(lambda: service.plan_of(service.post(kind="replan", down=broken)))
    yield "A breakdown 45 minutes in, to the re-plan's report", f"{replan_s:.1f} s"


def burst(service: Service) -> Iterator[Row]:
    """Events from many senders, and chat while the first of them is planned."""
    ids = [f"burst-{number}" for number in range(BURST)]
    with ThreadPoolExecutor(SENDERS) as pool:
        taken_s = timed(lambda: list(pool.map(lambda each: service.post(id=each), ids)))
    yield f"{BURST} events from {SENDERS} senders, all accepted", f"{taken_s:.1f} s"
    chat_s = max(service.chat_s() for _ in range(20))
    yield "The slowest of 20 chat answers during a search", f"{chat_s:.2f} s"
    ended = Counter(service.wait(f"/events/{i}", lambda e: e["finished_at"])["status"] for i in ids)
    counts = ", ".join(f"{count} {status}" for status, count in sorted(ended.items()))
    yield "What became of them", counts


def restart(service: Service) -> Iterator[Row]:
    """SIGKILL in the middle of a run."""
    event_id = service.post()
    service.wait(f"/events/{event_id}", lambda event: event["status"] != "queued")
    service.process.kill()
    service.process.wait()
    again_s = timed(service.start) + timed(lambda: service.plan_of(event_id))
    yield "A restart after SIGKILL, to the cut-off event's report", f"{again_s:.1f} s"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--town", default="herrenberg")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    with TemporaryDirectory(ignore_cleanup_errors=True) as home:
        service = Service(options.data / "towns" / f"{options.town}.toml", home, options.seconds)
        try:
            rows = [("Start to taking events", f"{timed(service.start):.1f} s")]
            service.wait("/healthz", lambda health: health["planning"])
            rows += [*plans(service, options.seconds), *burst(service), *restart(service)]
        finally:
            service.process.terminate()
            service.process.wait()
    print(f"| The service on {options.town} | Measured |\n|---|---|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
