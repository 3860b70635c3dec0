"""A fleet reports to the real service every 5 s, through a re-plan and a SIGKILL."""

import os
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.error import URLError
from urllib.parse import quote, urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
import psutil
from live_drives import drive
from service import Service, timed
from tables import print_head, print_row

from snowcore import Plan, load_network
from snowcore.schemas.live import Fix
from snowcore.storage.journal import Cursor, Journal

EVERY_S = 5
PAGE_EVERY_S = 3  # as the page asks
UNDER_WAY = timedelta(minutes=10)


class Phone:
    """Sends its fixes in order, each until it is answered."""

    def __init__(self, address: str, name: str, fixes: list[Fix]) -> None:
        self.address, self.name, self.fixes = address, name, fixes
        self.answers: list[tuple[float, float, float]] = []  # the fix's time, sent, and answered

    def run(self, stop: threading.Event) -> None:
        """Until told to stop."""
        opener = build_opener(ProxyHandler({}))
        for fix in self.fixes:
            keys = {"id": self.name, "lat": fix.lat, "lon": fix.lon, "timestamp": fix.time_s}
            wait_s = fix.time_s - time.time()
            while not stop.wait(max(wait_s, 0)):
                sent_s, wait_s = time.time(), 1
                with suppress(URLError, OSError):
                    opener.open(f"{self.address}?{urlencode(keys)}", timeout=30).close()
                    self.answers.append((fix.time_s, sent_s, time.time()))
                    break


def load(data: Path) -> None:
    """The senders share the machine with the service."""
    town, vehicles = os.environ.get("LIVE_TOWN", "columbus"), os.environ.get("LIVE_VEHICLES", "250")
    seconds = float(os.environ.get("LIVE_SECONDS", "60"))
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        area_file = _with_vehicles(data / "towns" / f"{town}.toml", vehicles, Path(folder))
        service = Service(area_file, f"{folder}/home", search_s=seconds / 3)
        try:
            service.start()
            rows = _measure(service, area_file, seconds)
        finally:
            service.process.terminate()
            service.process.wait()
    print_head(f"{vehicles} vehicles on {town}, a fix every {EVERY_S} s", "Measured")
    for row in rows:
        print_row(row)


def _with_vehicles(area_file: Path, count: str, folder: Path) -> Path:
    text = re.sub(r"(?m)^count *=.*\n", "", area_file.read_text("utf-8"))
    text = text.replace("[[vehicles]]", f"[[vehicles]]\ncount = {count}")
    text = re.sub(r'(file *= *")', lambda key: f"{key[1]}{area_file.parent.resolve()}/", text)
    (folder / area_file.name).write_text(text, "utf-8")
    return folder / area_file.name


def _phones(service: Service, area_file: Path) -> list[Phone]:
    starts_at = datetime.now(UTC) - UNDER_WAY
    plan = Plan.model_validate(service.plan_of(service.post(starts_at=starts_at.isoformat())))
    network, start_s = load_network(area_file), starts_at.timestamp()
    drives = {route.vehicle: drive(network, route, n) for n, route in enumerate(plan.routes)}
    times_s = np.arange(0, 3600, EVERY_S) + time.time() + 3 - start_s
    address = f"{service.http.base_url}".rstrip("/") + f"/positions/{service.token}"
    return [
        Phone(address, name, each.fixes(times_s + EVERY_S * n / len(drives), start_s, 5, n))
        for n, (name, each) in enumerate(drives.items())
    ]


def _measure(service: Service, area_file: Path, seconds: float) -> list[tuple[str, str]]:
    phones, stop = _phones(service, area_file), threading.Event()
    area, looks = f"/areas/{quote(service.area)}", []

    def watch() -> None:
        while not stop.wait(PAGE_EVERY_S):
            with suppress(Exception):  # the service is down for a while
                asked_s = time.time()
                service.http.get(f"{area}/live").raise_for_status()
                looks.append((asked_s, time.time()))

    with ThreadPoolExecutor(len(phones) + 1) as pool:
        try:
            for job in (watch, *(lambda phone=phone: phone.run(stop) for phone in phones)):
                pool.submit(job)
            began_s = time.time()
            time.sleep(seconds)
            quiet_s = time.time()
            service.plan_of(service.post(kind="replan", down=phones[0].name))
            replanned_s = time.time()
            time.sleep(seconds / 2)
            rss_mb = psutil.Process(service.process.pid).memory_info().rss / 1e6
            again = service.post(kind="replan", down=phones[1].name)
            service.wait(f"/events/{again}", lambda event: event["status"] != "queued")
            killed_s = time.time()
            service.process.kill()
            service.process.wait()
            down_s = timed(service.start)
            service.plan_of(again)
            time.sleep(seconds / 2)
        finally:
            stop.set()
    journal = Journal(area_file.parent / "home" / "positions")
    kept = {(e.names[0], e.fix.time_s) for entries, _ in journal.read(Cursor()) for e in entries}
    answered = {(phone.name, answer[0]) for phone in phones for answer in phone.answers}
    _, sent_s, done_s = np.array([answer for phone in phones for answer in phone.answers]).T
    # A look at the page holds every position that was answered before it was asked for.
    asked_s, shown_s = np.array([*looks, (np.inf, np.inf)]).T
    lag_s = shown_s[np.searchsorted(asked_s, done_s)] - sent_s
    rows = [("Answered, and lost", f"{len(answered):,}, and {len(answered - kept)}")]
    for title, from_s, to_s in (
        ("with no re-plan", began_s, quiet_s),
        ("during a re-plan", quiet_s, replanned_s),
        ("in all, up to the SIGKILL", began_s, killed_s - 10),
    ):
        during = (sent_s >= from_s) & (sent_s < to_s)
        answer_ms = 1000 * np.percentile((done_s - sent_s)[during], 95)
        page_s = np.percentile(lag_s[during], 95, method="higher")
        figures = f"{answer_ms:.0f} ms; {page_s:.1f} s"
        rows.append((f"95 % answered; on the page, {title}", figures))
    return [
        *rows,
        ("The re-plan", f"{replanned_s - quiet_s:.1f} s"),
        ("From the SIGKILL to taking positions", f"{down_s:.1f} s"),
        ("The service's memory", f"{rss_mb:.0f} MB"),
    ]
