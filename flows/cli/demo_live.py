"""The live demo: the real service on a fast clock, with simulated trucks as its clients."""

import os
import secrets
import threading
import time
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zoneinfo import ZoneInfo

import httpx
import typer

from snowcore.flows.cli.demo_storm import coming_storm
from snowcore.flows.cli.demo_trucks import FastClock, Truck
from snowcore.flows.common import clock
from snowcore.flows.common.settings import Settings
from snowcore.flows.home import Home
from snowcore.flows.home.cab_links import cab_urls
from snowcore.flows.home.service_info import running_service
from snowcore.flows.service.run import run_service
from snowcore.schemas.area import Area
from snowcore.schemas.spelling import words
from snowcore.storage.events import recent_events
from snowcore.storage.orders import standing_orders

TICK_S = 0.5
PLANNING_TICK_S = 1  # the cores are needed elsewhere
FASTEST = 3600  # while every truck waits at the depot
LEAD_S = 60  # of a wait, which is not skipped
BREAKS_AFTER_S = 12 * 60  # of driving
LEFT_TO_YOU_S = 35 * 60  # after this the demo itself takes the broken truck out of service


def run_live(area_file: Path, area: Area, port: int, seconds: float, speed: float) -> None:
    """Serve until Ctrl-C. The night is make-believe, so it gets a home and settings of its own."""
    for name in set(Settings.model_fields) - {"tile_url"}:
        os.environ.pop(f"SNOWCORE_{name.upper()}", None)  # such as a real channel's webhook
    os.environ["SNOWCORE_API_TOKEN"] = token = secrets.token_urlsafe(12)
    os.environ["SNOWCORE_SEARCH_S"] = str(max(seconds, 0.1))
    with TemporaryDirectory(
        prefix="live-", dir=area_file.parent, ignore_cleanup_errors=True
    ) as own:
        night = Night(Home(Path(own)), area, token, speed)
        with clock.replaced(night.clock):
            threading.Thread(target=night.play, name="demo", daemon=True).start()
            run_service(night.home, [area_file], "127.0.0.1", port)


class Night:
    """One storm, played against a running service."""

    def __init__(self, home: Home, area: Area, token: str, speed: float) -> None:
        self.home, self._area, self._token, self._speed = home, area, token, speed
        self._storm = coming_storm(area.timezone)
        self.clock = FastClock(self._storm[0].time.timestamp())
        self._trucks = {name: Truck(seed, self.clock()) for seed, name in enumerate(area.fleet)}
        self._client = httpx.Client(timeout=120, trust_env=False)
        self._broken: tuple[str, float] | None = None
        self._shown: str | None = None  # the truck whose cab is linked
        self._is_down = False

    def play(self) -> None:
        """Returns when the last truck is back."""
        while (service := running_service(self.home)) is None:
            time.sleep(TICK_S)
        self._url, self._cabs = service.url, cab_urls(self.home, self._area, service.url)
        try:
            self._say("Planning the storm. The links follow in a moment.")
            self._send(snowfall=[hour.model_dump(mode="json") for hour in self._storm])
            while self._tick():
                time.sleep(TICK_S)
        except httpx.HTTPError as error:
            self._say(f"The trucks have stopped, as the service does not answer: {error}")
        self.clock.run_at(1)

    def _tick(self) -> bool:
        events = recent_events(self.home.database, self._area.name, limit=5)
        is_planning = any(event.status in ("queued", "running") for event in events)
        for vehicle, truck in self._trucks.items():
            self._report(vehicle, truck)
        is_handed_out = all(events[0].plan_id in (None, t.plan) for t in self._trucks.values())
        if is_planning or not is_handed_out:  # real seconds, in which the trucks must not run away
            self.clock.run_at(1)
            time.sleep(PLANNING_TICK_S)
            return True
        if not any(truck.plan for truck in self._trucks.values()):
            self._say(f"There is no plan: {events[0].message}")
            return events[0].status == "done"
        idle_s = min(truck.idle_s(self.clock()) for truck in self._trucks.values())
        is_mending = self._break_one()
        is_over = idle_s == float("inf") and not is_mending
        if is_over and all(truck.has_parked for truck in self._trucks.values()):
            self._say("The last truck is back. The pages stay up until you press Ctrl-C.")
            return False
        if idle_s > LEAD_S and not (is_mending or is_over):
            self.clock.run_at(FASTEST, min(idle_s - LEAD_S, FASTEST))
        else:
            self.clock.run_at(self._speed, min(2 * self._speed, 300))
        if self._shown is None or (self._trucks[self._shown].is_broken and not is_mending):
            self._print_links()
        return True

    def _report(self, vehicle: str, truck: Truck) -> None:
        fixes = truck.fixes(self.clock())[-1000:]
        answer = self._client.post(f"{self._cabs[vehicle]}positions", json={"fixes": fixes})
        if answer.raise_for_status().json()["plan"] not in (truck.plan, None):
            truck.follow(self._client.get(f"{self._cabs[vehicle]}route").raise_for_status().json())

    def _break_one(self) -> bool:
        """Tells whether a breakdown is yet to be planned for."""
        if self._broken is None:
            for vehicle, truck in self._trucks.items():
                lasts_s = BREAKS_AFTER_S * (3 if vehicle == self._shown else 1)  # rather another
                if truck.driven_s > lasts_s and not truck.idle_s(self.clock()):
                    truck.is_broken, self._broken = True, (vehicle, self.clock())
                    self._say(f"{vehicle} breaks down. Watch the supervisor's page for the alert.")
                    break
        elif not self._is_down and self.clock() > self._broken[1] + LEFT_TO_YOU_S:
            vehicle, self._is_down = self._broken[0], True
            orders = standing_orders(self.home.database, self._area.name)
            if not any((order.verb, order.subject) == ("down", vehicle) for order in orders):
                self._say(f"{vehicle} is taken out of service, and the rest is planned again.")
                self._send(kind="replan", down=[vehicle])
            return True
        return self._broken is not None and not self._is_down

    def _send(self, **keys: Any) -> None:
        headers = {"Authorization": f"Bearer {self._token}"}
        event = {"area": self._area.name, "asked_by": "the demo", **keys}
        self._client.post(f"{self._url}/events", json=event, headers=headers).raise_for_status()

    def _print_links(self) -> None:
        sound = [name for name, truck in self._trucks.items() if not truck.is_broken]
        vehicle = min(sound, key=lambda name: self._trucks[name].idle_s(self.clock()))
        self._shown = vehicle
        typer.echo(
            f"Supervisor: {self._url.replace('//', f'//demo:{self._token}@')}/\n"
            f"Driver:     {self._cabs[vehicle]}?watch\n"
            f"Residents:  {self._url}/public/{'-'.join(words(self._area.name))}/\n"
            f"The night runs {self._speed:g} times as fast, and skips the waits. Ctrl-C ends it."
        )

    def _say(self, text: str) -> None:
        now = datetime.fromtimestamp(self.clock(), ZoneInfo(self._area.timezone))
        typer.echo(f"{now:%H:%M}  {text}", err=True)
